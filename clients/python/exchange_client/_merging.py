"""One response, from those of several partitions."""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, Final

from exchange.v1 import market_data_pb2 as market
from exchange.v1 import operations_pb2 as ops
from exchange.v1 import order_entry_pb2 as entry


def merge(responses: Sequence[Any]) -> Any:
    """Lists are joined, and a single value is that of the last which has one, unless its type says more."""
    if len(responses) == 1:
        return responses[0]
    merged = type(responses[0])()
    for response in responses:
        merged.MergeFrom(response)
    if finish := _FINISH.get(type(merged)):
        finish(merged, responses)
    return merged


def _outcome(merged: entry.Outcome, parts: Sequence[entry.Outcome]) -> None:
    if rejections := [part.rejection for part in parts if part.HasField("rejection")]:
        merged.rejection.CopyFrom(rejections[0])


def _series(merged: market.ListSeriesResponse, parts: Sequence[Any]) -> None:
    merged.series.sort(key=attrgetter("series"))


def _risk(merged: entry.GetRiskResponse, parts: Sequence[Any]) -> None:
    _drop_repeats(merged.restrictions)
    _drop_repeats(merged.quote_limits)


def _total(merged: Any, parts: Sequence[Any]) -> None:
    _add_up(merged, parts, "total")


def _snapshot(merged: ops.TakeSnapshotResponse, parts: Sequence[Any]) -> None:
    _add_up(merged, parts, "position")
    merged.state_hash = ",".join(part.state_hash for part in parts)


def _limits(merged: ops.GetLimitsResponse, parts: Sequence[ops.GetLimitsResponse]) -> None:
    merged.fees.CopyFrom(parts[0].fees)
    for firm, each in _fold(merged.firms, "limits.firm"):
        _add_up(firm, each, "value_today", "size_today")
    for member, each in _fold(merged.restricted, "name"):
        member.restrictions.extend(restriction for other in each[1:] for restriction in other.restrictions)
        _drop_repeats(member.restrictions)


def _status(merged: ops.GetStatusResponse, parts: Sequence[ops.GetStatusResponse]) -> None:
    """There is one for each partition, in order."""
    serving = [part for part in parts if not part.failure]
    merged.failure = "; ".join(f"partition {at}: {p.failure}" for at, p in enumerate(parts) if p.failure)
    merged.notices[:] = [f"partition {at}: {text}" for at, part in enumerate(parts) for text in part.notices]
    merged.journal_id = ",".join(part.journal_id for part in parts)
    merged.classes.sort(key=attrgetter("root"))
    _add_up(merged, parts, "position", "open_orders")
    _in_all(merged, serving, "compiled", "durable", "routing_on")
    for venue, each in _fold(merged.venues, "venue"):
        _add_up(venue, each, "open_routes", "stuck_routes")
        _in_all(venue, each, "firm", "routable")
        venue.self_help, venue.silent = any(v.self_help for v in each), any(v.silent for v in each)


def _add_up(merged: Any, parts: Sequence[Any], *fields: str) -> None:
    for field in fields:
        setattr(merged, field, sum(getattr(part, field) for part in parts))


def _in_all(merged: Any, parts: Sequence[Any], *fields: str) -> None:
    for field in fields:
        setattr(merged, field, all(getattr(part, field) for part in parts))


def _fold(items: Any, key: str) -> Iterable[tuple[Any, list[Any]]]:
    """Leaves one item for each value of the key, and gives each with all those that it stands for."""
    groups: dict[str, list[Any]] = {}
    for item in sorted(items, key=attrgetter(key)):
        groups.setdefault(attrgetter(key)(item), []).append(item)
    del items[:]
    items.extend(group[0] for group in groups.values())
    return zip(items, groups.values(), strict=True)


def _drop_repeats(items: Any) -> None:
    distinct = list({item.SerializeToString(): item for item in items}.values())
    del items[:]
    items.extend(distinct)


_FINISH: Final[dict[type, Callable[[Any, Sequence[Any]], None]]] = {
    entry.Outcome: _outcome,
    entry.SubmitQuotesResponse: lambda merged, parts: _outcome(merged.outcome, [p.outcome for p in parts]),
    entry.GetRiskResponse: _risk,
    market.ListSeriesResponse: _series,
    ops.GetStatusResponse: _status,
    ops.GetLimitsResponse: _limits,
    ops.ListRoutesResponse: _total,
    ops.ListStockOrdersResponse: _total,
    ops.TakeSnapshotResponse: _snapshot,
}
