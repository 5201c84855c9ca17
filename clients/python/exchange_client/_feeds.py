"""Each stream of the API, described for `AsyncStream`."""

from typing import Any, TypeVar

from exchange.v1 import away_quote_pb2, market_data_pb2, order_entry_pb2
from exchange.v1.types_pb2 import SeriesFilter
from exchange_client._decode import away_market, decode
from exchange_client._market_results import (
    AwayMarket,
    DepthItem,
    OrderFeedItem,
    SpreadFeedItem,
    TopOfBook,
    TradeFeedItem,
)
from exchange_client._order_results import Report
from exchange_client._streams import Feed

T = TypeVar("T")
After = int | str | None
"""A sequence number, or a stream's `position`."""


def reports(after: After, journal_id: str, partition: int | None) -> Feed[Report]:
    request = order_entry_pb2.StreamReportsRequest(journal_id=journal_id)
    return Feed(request, "reports", _report, after, partition)


def drop_copy(after: After, journal_id: str, partition: int | None) -> Feed[Report]:
    request = order_entry_pb2.StreamDropCopyRequest(journal_id=journal_id)
    return Feed(request, "reports", _report, after, partition)


def tops(chosen: SeriesFilter) -> Feed[TopOfBook]:
    return _public(market_data_pb2.StreamTopOfBookRequest(filter=chosen), "tops", TopOfBook)


def trades(chosen: SeriesFilter, after: After = None, journal_id: str = "") -> Feed[TradeFeedItem]:
    request = market_data_pb2.StreamTradesRequest(filter=chosen, journal_id=journal_id)
    return _public(request, "items", TradeFeedItem, after)


def orders(chosen: SeriesFilter, after: After = None, journal_id: str = "") -> Feed[OrderFeedItem]:
    request = market_data_pb2.StreamOrderFeedRequest(filter=chosen, journal_id=journal_id)
    return _public(request, "items", OrderFeedItem, after)


def depth(chosen: SeriesFilter, after: After = None, journal_id: str = "") -> Feed[DepthItem]:
    request = market_data_pb2.StreamDepthRequest(filter=chosen, journal_id=journal_id)
    return _public(request, "items", DepthItem, after)


def spreads(chosen: SeriesFilter, after: After = None, journal_id: str = "") -> Feed[SpreadFeedItem]:
    request = market_data_pb2.StreamSpreadFeedRequest(filter=chosen, journal_id=journal_id)
    return _public(request, "items", SpreadFeedItem, after)


def away_markets(chosen: SeriesFilter) -> Feed[AwayMarket]:
    request = away_quote_pb2.WatchAwayQuotesRequest(filter=chosen)
    return Feed(request, "markets", lambda item, snapshot: away_market(item, snapshot=snapshot))


def _report(item: Any, snapshot: bool) -> Report:
    return decode(Report, item)


def _public(request: Any, field: str, result: type[T], after: After = None) -> Feed[T]:
    return Feed(request, field, lambda item, snapshot: decode(result, item, snapshot=snapshot), after)
