"""Series, and the settings of their classes."""

from collections.abc import Iterable
from typing import Final

from exchange.engine.class_controls import DefineClass
from exchange.engine.increments import INCREMENTS
from exchange.engine.symbols import Contract, format_symbol, parse_symbol
from exchange.engine.terms import ProRata
from exchange.scenario import values
from exchange.scenario.errors import Mistake
from exchange.scenario.session import Action, sends
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words

DEFAULT_ROOT: Final = "XYZ"
DEFAULT_SERIES: Final = "XYZ260320C00050000"
SERIES_USAGE: Final = "series NAME EXPIRY C|P STRIKE [class=ROOT]"

SETTINGS: Final = Vocabulary(
    # These two describe the engine as it is, so they change nothing.
    flags={"phase=open": {}, "legging_orders=off": {}},
    options={
        "pmm": ("pmm", values.name),
        "ticks": ("increments", values.one_of("a set of increments", {name: name for name in INCREMENTS})),
        "route_timer": ("route_timer", values.duration),
        "pro_rata": ("pro_rata", values.member_of("a pro-rata method", ProRata)),
        "underlying": ("underlying", values.name),
    },
    unbuilt={"phase=preopen": "Opening Process", "legging_orders=on": "Legging Orders"},
)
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
    """The class of the series that `on=` names, or else every class."""
    symbol = words.on()
    return _roots([symbol] if symbol else words.listed.values())


def _roots(symbols: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(parse_symbol(symbol).root for symbol in symbols))


def _series(words: Words) -> Action:
    """Every series is listed before the first step, wherever its line stands."""
    read_series(words)
    return sends()


def _set(words: Words) -> Action:
    roots = classes(words)
    if not words.peek():
        raise Mistake(f"the setting is missing; write: {words.usage}")
    settings = words.terms(SETTINGS)
    return lambda session: session.configure(*(DefineClass(root=root, **settings) for root in roots))


VERBS: Final = [Verb("set KEY=VALUE...", _set), Verb(SERIES_USAGE, _series)]
