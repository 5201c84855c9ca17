"""What a simulated venue displays, and which of it the exchange has yet to be told."""

from collections.abc import Iterable

from venues.adapter import Quote
from venues.sides import SIDES, Level, facing, with_facing


def sized(quote: Quote, size: int) -> Quote:
    """Put the venue's own size where the market file had none, which it marks with a size of 1."""
    for side in SIDES:
        level = facing(quote, side)
        if level.size == 1:
            quote = with_facing(quote, side, Level(level.price, size))
    return quote


class Book:
    def __init__(self, quotes: Iterable[Quote]) -> None:
        # The venue's own quotes at full size. An adopted series is displayed, but has no entry here.
        self._whole = {quote.series: quote for quote in quotes}
        self._displayed = dict(self._whole)
        self._unpublished: dict[str, Quote] = {}

    def displayed(self, series: str) -> Quote | None:
        return self._displayed.get(series)

    def display(self, quote: Quote) -> None:
        self._displayed[quote.series] = self._unpublished[quote.series] = quote

    def adopt(self, quote: Quote) -> None:
        self._displayed[quote.series] = quote
        self._whole.pop(quote.series, None)
        self._unpublished.pop(quote.series, None)

    def move(self, quote: Quote) -> None:
        if quote.series in self._whole:
            self._whole[quote.series] = quote
            self.display(quote)

    def is_depleted(self, series: str) -> bool:
        return series in self._whole and self._displayed[series] != self._whole[series]

    def replenish(self, series: str) -> None:
        if self.is_depleted(series):
            self.display(self._whole[series])

    def start_afresh(self) -> None:
        for quote in self._whole.values():
            self.display(quote)

    def take_unpublished(self) -> list[Quote]:
        quotes = list(self._unpublished.values())
        self._unpublished.clear()
        return quotes
