"""Rebuilds classes from the recorded events, for when a replay would not have given those events.

A rebuilt class has only what members were told of. All else in it, such as timers and price discovery,
starts from the engine's defaults, so new state that a halt ends needs nothing here. The `Halt` that follows
holds the orders, and tells the members.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from exchange.engine.interest import Order
from exchange.engine.terms import Routing, Side
from exchange.journal.capture import capture_without_orders, for_reports, write_order, write_terms
from exchange.journal.codec import Fields
from exchange.journal.ledger import OrderRecord
from exchange.journal.recorded import Recorded, resting
from exchange.journal.recorded_risk import Recount
from exchange.journal.replay import Replay, recorded_steps
from exchange.journal.restore import restore
from exchange.journal.saved_risk import write_risk
from exchange.journal.state import State, root_of
from exchange.v1.snapshot_pb2 import Snapshot


def rebuild(replay: Replay, start: Snapshot, roots: Collection[str]) -> State:
    """The state with these classes, and all venues, routes and risk, as recorded. It uses up `start`."""
    recount, recorded = Recount(start), Recorded(start)
    # The batches are read a second time, so that an ordinary start does not pay for this one.
    for command, events in recorded_steps(replay.store, start.position, replay.state.position):
        recount.fold(command, events)
        for event in events:
            recorded.fold(event)
    replay.restrictions.impose(recount.market)
    snapshot, risk = capture_without_orders(replay.state), write_risk(recount.market)
    _replace(
        snapshot,
        classes=_classes(snapshot, recorded, roots),
        series=_series(snapshot, recorded, roots),
        orders=_orders(replay.state, roots),
        venues=recorded.venues.values(),
        routes=recorded.routes.values(),
        timers=_timers(snapshot, recorded, roots),
        member_risks=risk["member_risks"],
        firm_risks=risk["firm_risks"],
    )
    state = restore(snapshot)
    for symbol, series in state.market.series.items():
        if series.options.root in roots and series.is_open():
            state.market.watched.pop(symbol, None)  # so that no stop is elected before the `Halt`
    return state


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


def _series(replayed: Snapshot, recorded: Recorded, roots: Collection[str]) -> list[Snapshot.Series]:
    sound = {each.symbol: each for each in replayed.series if root_of(each.symbol) not in roots}
    return [sound.get(symbol, series) for symbol, series in recorded.series.items()]


def _timers(replayed: Snapshot, recorded: Recorded, roots: Collection[str]) -> Iterator[Snapshot.Timer]:
    yield from (each for each in replayed.timers if root_of(each.series) not in roots)
    yield from (each for each in recorded.route_timers.values() if root_of(each.series) in roots)


def _orders(state: State, roots: Collection[str]) -> Iterator[Fields]:
    for order_id, record in state.ledger.orders.items():
        if root_of(record.series) in roots:
            fields = _as_recorded(record, state.market.orders.get(order_id))
        else:
            fields = write_order(state.market.orders[order_id])
        yield {**fields, **for_reports(record)}


def _as_recorded(record: OrderRecord, replayed: Order | None) -> Fields:
    terms, is_waiting = record.terms, record.is_held() and not record.awaits_election
    interest = resting(terms.side, record.limit, record.open, record.stamp, None if is_waiting else record)
    if is_waiting and record.display_size:
        interest["shown"] = min(record.open, record.display_size)
    interest.update(total=0 if record.pending_cancel else record.size, display_size=record.display_size)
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
