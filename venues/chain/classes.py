"""Entries to classes: one quote for each series, and the increments that the prices fit."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import Final

from exchange.engine.increments import ALL_PENNY, NICKEL, PENNY, Increments
from exchange.engine.prices import format_price
from venues.chain.entries import Entry
from venues.chain.model import ChainClass
from venues.chain.titles import title_underlying
from venues.tables.notes import Notes
from venues.tables.table import Row, TableError

_ALL_PENNY_ROOTS: Final = frozenset({"SPY", "QQQ", "IWM"})
# Index options whose root is not the index's ticker. Most files do not name the underlying.
_INDEXES: Final = {
    "SPXW": "SPX",
    "SPXPM": "SPX",
    "SPXQ": "SPX",
    "NDXP": "NDX",
    "RUTW": "RUT",
    "RUTQ": "RUT",
    "VIXW": "VIX",
    "DJXW": "DJX",
}
_COARSEST_FIRST: Final = (NICKEL, PENNY, ALL_PENNY)


def one_for_each_series(entries: Sequence[Entry], notes: Notes) -> list[Entry]:
    """Sorted by symbol. Raises `TableError` if two rows differ about one series."""
    composite = {entry.series.symbol for entry in entries if not entry.series.one_exchange}
    kept: dict[str, Entry] = {}
    for entry in entries:
        symbol = entry.series.symbol
        if entry.series.one_exchange and symbol in composite:
            notes.add("Skipped one exchange's quote where the file has the best of all", entry.line)
        elif symbol not in kept:
            kept[symbol] = entry
        elif kept[symbol].quote == entry.quote:
            notes.add("Skipped a repeat of an earlier row", entry.line)
        else:
            first = kept[symbol]
            cause = (
                f"{symbol} is quoted {_show(entry)} here but {_show(first)} on line {first.line}; keep one"
            )
            raise TableError(cause, entry.line)
    return [kept[symbol] for symbol in sorted(kept)]


def make_classes(
    entries: Iterable[Entry], titles: Sequence[Row], told: Increments | None
) -> tuple[ChainClass, ...]:
    by_root: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_root[entry.series.contract.root].append(entry)
    return tuple(
        ChainClass(
            root=root,
            underlying=_named_underlying(root, members)
            or title_underlying(titles, root)
            or _implied_underlying(root, by_root),
            increments=_increments(root, members, told).name,
            quotes=tuple(entry.quote for entry in members),
        )
        for root, members in sorted(by_root.items())
    )


def _show(entry: Entry) -> str:
    quote = entry.quote
    return f"{format_price(quote.bid)} ({quote.bid_size}) - {format_price(quote.offer)} ({quote.offer_size})"


def _named_underlying(root: str, entries: Sequence[Entry]) -> str | None:
    named = [entry for entry in entries if entry.underlying]
    for entry in named:
        if entry.underlying != named[0].underlying:
            cause = f"the underlying of {root} is {entry.underlying} here but {named[0].underlying}"
            raise TableError(f"{cause} on line {named[0].line}", entry.line)
    return named[0].underlying if named else None


def _implied_underlying(root: str, roots: Container[str]) -> str:
    # A corporate action leaves adjusted series under the old root with a digit after it.
    if root[-1].isdigit() and root[:-1] in roots:
        return root[:-1]
    return _INDEXES.get(root, root)


def possible_increments(root: str) -> Sequence[Increments]:
    """Coarsest first, since the first that allows every price is taken."""
    return (ALL_PENNY,) if root in _ALL_PENNY_ROOTS else _COARSEST_FIRST


def _increments(root: str, entries: Sequence[Entry], told: Increments | None) -> Increments:
    prices = [(entry.line, price) for entry in entries for price in (entry.quote.bid, entry.quote.offer)]
    for grid in (told,) if told else possible_increments(root):
        if all(grid.allows(price) for _, price in prices):
            return grid
    line, misfit = min((line, price) for line, price in prices if not grid.allows(price))
    if not ALL_PENNY.allows(misfit):
        raise TableError(f"the price {format_price(misfit)} is not a whole number of cents", line)
    raise TableError(
        f"the price {format_price(misfit)} is off the {grid.name} increments; "
        "leave out --increments to have them worked out",
        line,
    )
