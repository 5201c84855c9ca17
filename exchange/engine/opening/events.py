"""What the Opening Process announces."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.events import Event
from exchange.engine.terms import Side


@mypyc_attr(acyclic=True)
class Imbalance(Event):
    """At `price`, `matched` contracts would trade here, and `size` be left on `side`, if on either."""

    def __init__(
        self, time: int, rule: str, series: str, price: int, matched: int, size: int, side: Side | None = None
    ) -> None:
        super().__init__(time, rule, series)
        self.price: Final = price
        self.matched: Final = matched
        self.size: Final = size
        self.side: Final = side


@mypyc_attr(acyclic=True)
class Opened(Event):
    """A series opened, with `size` contracts traded here at `price`; both are 0 if none did."""

    def __init__(self, time: int, rule: str, series: str, price: int, size: int) -> None:
        super().__init__(time, rule, series)
        self.price: Final = price
        self.size: Final = size
