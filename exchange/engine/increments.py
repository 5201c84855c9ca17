"""Minimum price variations (Options 3 §3)."""

from typing import Final

from exchange.engine.prices import CENT, DOLLAR

BREAK: Final = 3 * DOLLAR


class Increments:
    """The grid of valid prices. It is symmetric about zero, so it serves a sell's negated prices too."""

    def __init__(self, name: str, under_three_dollars: int, from_three_dollars: int) -> None:
        self.name: Final = name
        self.low: Final = under_three_dollars
        self.high: Final = from_three_dollars

    def step(self, price: int) -> int:
        return self.low if -BREAK < price < BREAK else self.high

    def allows(self, price: int) -> bool:
        return price % self.step(price) == 0

    def floor(self, price: int) -> int:
        """The highest valid price at or below `price`."""
        return price - price % self.step(price)

    def below(self, price: int) -> int:
        """The highest valid price strictly below `price`, which need not be valid itself."""
        return self.floor(price - 1)

    def above(self, price: int) -> int:
        return -self.below(-price)


ALL_PENNY: Final = Increments("all-penny", CENT, CENT)
PENNY: Final = Increments("penny", CENT, 5 * CENT)
NICKEL: Final = Increments("nickel", 5 * CENT, 10 * CENT)
INCREMENTS: Final = {grid.name: grid for grid in (ALL_PENNY, PENNY, NICKEL)}
