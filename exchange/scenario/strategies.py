"""The legs of a strategy, as a line writes them."""

import re
from collections.abc import Mapping
from typing import Final, NamedTuple

from exchange.engine.complex.notation import is_stock, read_legs, root_of, write_legs
from exchange.scenario.errors import Mistake
from exchange.scenario.words import Words

_LEG: Final = re.compile(r"([+-]?[0-9]{1,9}):(.+)")
_STOCK: Final = "stock"


class Legs(NamedTuple):
    """Each ratio with its series' symbol or, for the stock, the root of its class."""

    symbols: tuple[tuple[int, str], ...]
    text: str

    def __str__(self) -> str:
        return self.text

    def strategy(self, underlyings: Mapping[str, str]) -> str:
        """In the engine's notation. `underlyings` has the tickers that differ from their roots."""
        return write_legs([(ratio, underlyings.get(symbol, symbol)) for ratio, symbol in self.symbols])


def any_legs(words: Words) -> Legs | None:
    """Take the legs from wherever they stand."""
    found = words.matches(_LEG)
    if not found:
        return None
    options = [words.listed[leg[2]] for leg in found if leg[2] in words.listed]
    root = root_of((options or [*words.listed.values()])[0])
    symbols = tuple((int(leg[1]), _symbol(words, leg[2], root)) for leg in found)
    return Legs(symbols, " ".join(leg[0] for leg in found))


def legs(words: Words) -> Legs:
    found = any_legs(words)
    if found is None:
        raise Mistake(f"the legs, such as +1:NAME -1:NAME, are missing; write: {words.usage}")
    return found


def spell(strategy: str, names: Mapping[str, str]) -> str:
    """The engine's notation as a scenario would write it. `names` gives each series' name by its symbol."""
    return " ".join(
        f"{ratio:+}:{_STOCK if is_stock(symbol) else names.get(symbol, symbol)}"
        for ratio, symbol in read_legs(strategy) or []
    )


def _symbol(words: Words, name: str, root: str) -> str:
    is_the_stock = name not in words.listed and name.lower() in (_STOCK, root.lower())
    return root if is_the_stock else words.symbol(name)
