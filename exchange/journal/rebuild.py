"""Rebuilds classes from the recorded events, for when a replay would not have given those events.

A rebuilt class has only what members were told of. All else in it, such as timers and price discovery,
starts from the engine's defaults, so new state that a halt ends needs nothing here. The `Halt` that follows
ends the auctions, holds the orders, and tells the members.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import Any, TypeVar

from exchange.engine.complex.notation import is_stock, read_legs, root_of
from exchange.engine.interest import Order
from exchange.engine.market import Market
from exchange.engine.terms import Routing, Side
from exchange.journal.capture import capture_without_orders, for_reports, write_order, write_terms
from exchange.journal.codec import Fields
from exchange.journal.ledger import OrderRecord
from exchange.journal.recorded import Recorded, resting
from exchange.journal.recorded_risk import Recount
from exchange.journal.replay import Replay, recorded_steps
from exchange.journal.restore import restore
from exchange.journal.saved_risk import write_risk
from exchange.journal.state import State
from exchange.v1.snapshot_pb2 import Snapshot

_S = TypeVar("_S", Snapshot.Series, Snapshot.Strategy)


def tied_to(state: State, roots: Collection[str]) -> dict[str, str]:
    """The other classes that a Complex Order ties to these, however indirectly, each with such a class."""
    strategies = dict.fromkeys(each.series for each in state.ledger.orders.values() if each.is_complex())
    groups = {
        frozenset(root_of(leg) for _, leg in read_legs(symbol) or [] if not is_stock(leg))
        for symbol in strategies
    }
    reached, tied = list(roots), {}
    for root in reached:  # it grows meanwhile
        for other in sorted(
            {each for group in groups if root in group for each in group}.difference(reached)
        ):
            reached.append(other)
            tied[other] = root
    return tied


def rebuild(replay: Replay, start: Snapshot, roots: Collection[str]) -> State:
    """These classes, and all venues, routes, stock legs and risk, are as recorded. It uses up `start`."""
    recount = Recount(start)
    recorded = Recorded(start, recount.ledger)
    # The batches are read a second time, so that an ordinary start does not pay for this one.
    for command, events in recorded_steps(replay.store, start.position, replay.state.position):
        recount.fold(command, events)
        for event in events:
            recorded.fold(event)
        for record in recount.ledger.take_finished():
            recorded.strategies.finish(record)
    replay.restrictions.impose(recount.market)
    snapshot, risk = capture_without_orders(replay.state), write_risk(recount.market)
    _replace(
        snapshot,
        classes=_classes(snapshot, recorded, roots),
        series=_sound_or_recorded(snapshot.series, recorded.series, roots),
        strategies=_sound_or_recorded(snapshot.strategies, recorded.strategies.by_symbol, roots),
        orders=_orders(replay.state, roots),
        venues=recorded.venues.values(),
        routes=recorded.routes.values(),
        stock_orders=recorded.stock.orders.values(),
        stock_quotes=recorded.stock.quotes.values(),
        timers=_timers(snapshot, recorded, roots),
        member_risks=risk["member_risks"],
        firm_risks=risk["firm_risks"],
    )
    state = restore(snapshot)
    unwatch(state.market, roots)
    return state


def unwatch(market: Market, roots: Collection[str]) -> None:
    """So that the restart elects no stop, ends no auction and trades no Complex Order before the `Halt`."""
    for symbol, series in list(market.watched.items()):
        if series.options.root in roots and series.is_open():
            del market.watched[symbol]


def _replace(snapshot: Snapshot, **lists: Iterable[Any]) -> None:
    fresh = Snapshot(**{name: list(items) for name, items in lists.items()})  # type: ignore[arg-type]
    for name in lists:
        del getattr(snapshot, name)[:]
    snapshot.MergeFrom(fresh)


def _classes(
    replayed: Snapshot, recorded: Recorded, roots: Collection[str]
) -> Iterable[Snapshot.OptionClass]:
    """No event gives a class's settings, so those are the replay's."""
    classes = {each.root: each for each in replayed.classes}
    for root in roots:
        options = classes.setdefault(root, Snapshot.OptionClass(root=root))
        options.MergeFrom(Snapshot.OptionClass(**recorded.classes.get(root, {}), halted=True))
    return classes.values()


def _sound_or_recorded(replayed: Iterable[_S], recorded: dict[str, _S], roots: Collection[str]) -> list[_S]:
    sound = {each.symbol: each for each in replayed if root_of(each.symbol) not in roots}
    return [sound.get(symbol, series) for symbol, series in recorded.items()]


def _timers(replayed: Snapshot, recorded: Recorded, roots: Collection[str]) -> Iterator[Snapshot.Timer]:
    yield from (each for each in replayed.timers if root_of(each.series) not in roots)
    ended_by_halt = [*recorded.route_timers.values(), *recorded.auctions.timers()]
    yield from (each for each in ended_by_halt if root_of(each.series) in roots)


def _orders(state: State, roots: Collection[str]) -> Iterator[Fields]:
    for order_id, record in state.ledger.orders.items():
        if root_of(record.series) in roots:
            fields = _as_recorded(record, state.market.orders.get(order_id))
        else:
            fields = write_order(state.market.orders[order_id])
        yield {**fields, **for_reports(record)}


def _as_recorded(record: OrderRecord, replayed: Order | None) -> Fields:
    terms, is_waiting = record.terms, record.is_held() and not record.awaits_election
    limit = None if record.is_market() else record.limit
    interest = resting(record.side, limit, record.open, record.stamp, None if is_waiting else record)
    if is_waiting and record.display_size:
        interest["shown"] = min(record.open, record.display_size)
    interest.update(total=0 if record.pending_cancel else record.total(), display_size=record.display_size)
    stop = record.stop_price if record.awaits_election else 0
    return {
        "terms": write_terms(terms),
        "interest": interest,
        "filled": record.filled,
        "away": record.away,
        "routes_sent": record.routes_sent,
        "pending_cancel": record.pending_cancel,
        "stop": stop if terms.side is Side.BUY else -stop,
        # No event says whether a FIND order may still route today. In doubt it may not.
        "dnr_today": terms.routing is Routing.FIND if replayed is None else replayed.dnr_today,
    }
