"""The parts that the two parties to a trade play."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.terms import Liquidity, Mechanism


@mypyc_attr(acyclic=True)
class Roles:
    def __init__(self, first: Liquidity, second: Liquidity, mechanism: Mechanism | None = None) -> None:
        self.first: Final = first
        self.second: Final = second
        self.mechanism: Final = mechanism


ON_THE_BOOK: Final = Roles(Liquidity.TAKER, Liquidity.MAKER)
AT_THE_OPENING: Final = Roles(Liquidity.OPENING, Liquidity.OPENING)
