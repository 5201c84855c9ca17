"""Series, and how a line picks their classes."""

from typing import Final

from exchange.engine.complex.notation import root_of
from exchange.engine.symbols import Contract, format_symbol
from exchange.scenario import values
from exchange.scenario.errors import Mistake
from exchange.scenario.session import Action, sends
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words

DEFAULT_ROOT: Final = "XYZ"
DEFAULT_SERIES: Final = "XYZ260320C00050000"
SERIES_USAGE: Final = "series NAME EXPIRY C|P STRIKE [class=ROOT]"

_SERIES_WORDS: Final = Vocabulary(options={"class": ("root", str.upper)})
_RIGHT: Final = values.one_of("a call or put", {"C": "C", "P": "P", "call": "C", "put": "P"})


def read_series(words: Words) -> tuple[str, str]:
    """The name and the symbol."""
    name = words.name("the series' name")
    expiry = words.take("the expiry", values.day)
    right = words.take("C or P", _RIGHT)
    strike = words.take("the strike", values.price)
    root = words.terms(_SERIES_WORDS).get("root", DEFAULT_ROOT)
    try:
        return name, format_symbol(Contract(root, expiry, right, strike))
    except ValueError as error:
        raise Mistake(str(error)) from None


def classes(words: Words) -> list[str]:
    """The class that the line picks, or else every class."""
    root = one_class(words)
    return [root] if root else _roots(words)


def one_class(words: Words) -> str:
    """The class that `class=` names, or that of the series which `on=` names. Empty if there is neither."""
    symbol, root = words.on(), words.pick("class")
    if symbol and root is not None:
        raise Mistake("the line may have on= or class=, but not both")
    if root is not None:
        return values.one_of("a listed class", {each: each for each in _roots(words)})(root)
    return root_of(symbol) if symbol else ""


def _roots(words: Words) -> list[str]:
    return list(dict.fromkeys(map(root_of, words.listed.values())))


def _series(words: Words) -> Action:
    """Every series is listed before the first step, wherever its line stands."""
    read_series(words)
    return sends()


VERBS: Final = [Verb(SERIES_USAGE, _series)]
