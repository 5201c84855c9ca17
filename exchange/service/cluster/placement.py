"""Keeps each class, and each journal, with its partition from one start to the next."""

from collections import Counter
from typing import Final

from exchange.journal.state import State, root_of
from exchange.service.cluster.partitions import ORDERS_PER_PARTITION, Partitions
from exchange.service.draft import Draft
from exchange.service.memos import Memos
from exchange.service.settings import Settings, SettingsError, check_partition
from venues.chain import Chain

_MEMO: Final = "underlyings"


def place_classes(settings: Settings, chain: Chain | None, state: State, memos: Memos) -> Partitions:
    """Every partition must reach the same answer, so what only this one has listed counts least.

    Raises `SettingsError`.
    """
    check_partition(settings)
    partitions = Partitions(settings.partitions, settings.server.partition)
    if partitions.count > 1:
        for known in (state.market.classes.values(), chain.classes if chain else ()):
            partitions.underlyings.update((c.root, c.underlying) for c in known if c.root != c.underlying)
        partitions.underlyings.update(memos.get(_MEMO))
        tables = settings.classes.items()
        partitions.underlyings.update((root, table.underlying) for root, table in tables if table.underlying)
    _check_journal(partitions, state)
    if gone := {root for root in state.market.classes if not partitions.has(root)}:
        _check_open_orders(partitions, state, gone)
    else:
        partitions.own_series = state.market.series
    return partitions


def begin(partitions: Partitions, draft: Draft, memos: Memos, notices: list[str]) -> None:
    """The numbering is what tells later starts whose journal this is."""
    draft.state.orders_numbered = max(draft.state.orders_numbered, partitions.ours * ORDERS_PER_PARTITION)
    memos.put(_MEMO, memos.get(_MEMO) | partitions.underlyings)
    if moved := sorted(root for root in draft.state.market.classes if not partitions.has(root)):
        notices.append(f"partitions: {_some(moved)} moved to another partition, and trade only there")


def place(partitions: Partitions, root: str, underlying: str, draft: Draft, memos: Memos) -> None:
    """Learn of an underlying that an operator has given, whichever partition has it."""
    draft.tick()  # a memo is stored only with a batch
    partitions.underlyings[root] = underlying
    memos.put(_MEMO, memos.get(_MEMO) | {root: underlying})


def _check_journal(partitions: Partitions, state: State) -> None:
    owner = state.orders_numbered // ORDERS_PER_PARTITION
    if state.position and owner != partitions.ours:
        raise SettingsError(
            f"this journal is partition {owner}'s, so it cannot serve partition {partitions.ours};"
            " each partition has a journal of its own"
        )


def _check_open_orders(partitions: Partitions, state: State, gone: set[str]) -> None:
    roots = (root_of(record.series) for record in state.ledger.orders.values())
    if stranded := Counter(root for root in roots if root in gone):
        first = min(stranded)
        underlying = partitions.underlyings.get(first, first)
        raise SettingsError(
            f"these settings would move {_some(sorted(stranded))} away from {stranded.total():,} open orders:"
            f" {first} would go to partition {partitions.of_root(first)}. Add"
            f" {underlying} to the `underlyings` of partition {partitions.ours},"
            " or cancel the orders under the old settings"
        )


def _some(roots: list[str]) -> str:
    return ", ".join(roots[:10]) + (f" and {len(roots) - 10:,} more" if len(roots) > 10 else "")
