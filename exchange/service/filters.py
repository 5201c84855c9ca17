"""Which series a reader has asked for."""

from typing import Final

from grpc import StatusCode

from exchange.engine.complex.notation import is_stock, is_strategy, root_of
from exchange.engine.market import Market
from exchange.engine.series import Series
from exchange.engine.symbols import canonical
from exchange.service.cluster.partitions import Partitions
from exchange.service.legs import named_series
from exchange.service.refusal import Refusal, check_count
from exchange.v1.types_pb2 import SeriesFilter

MAX_ENTRIES: Final = 10_000


class Filter:
    """A series that is listed later is matched too. A strategy is matched if any of its option legs is."""

    def __init__(self, market: Market, wanted: SeriesFilter, partitions: Partitions) -> None:
        check_count("entries in the filter", len(wanted.series) + len(wanted.underlyings), MAX_ENTRIES)
        self._market: Final = market
        self._moved: Final = (
            {root for root in market.classes if not partitions.has(root)} if partitions.others else ()
        )
        self._series: Final = {canonical(symbol) for symbol in wanted.series}
        self._underlyings: Final = {canonical(name) for name in wanted.underlyings}
        known = {name for options in market.classes.values() for name in (options.root, options.underlying)}
        unlisted = sorted(self._series.difference(market.series) | (self._underlyings - known))
        if unlisted:
            raise Refusal(StatusCode.NOT_FOUND, f"{unlisted[0][:40]!r} is not listed")

    def matches(self, symbol: str) -> bool:
        if self._moved and root_of(symbol) in self._moved:
            return False
        if not (self._series or self._underlyings):
            return True
        if is_strategy(symbol):
            return any(self.matches(leg) for leg in named_series(symbol) if not is_stock(leg))
        if not self._underlyings:
            return symbol in self._series
        options = self._market.series[symbol].options
        return symbol in self._series or not self._underlyings.isdisjoint((options.root, options.underlying))

    def series(self) -> list[Series]:
        """In symbol order."""
        listed = self._market.series
        candidates = self._series if self._series and not self._underlyings else listed
        return [listed[symbol] for symbol in sorted(candidates) if self.matches(symbol)]
