"""The kinds of expectation, and how each is read."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import Final

from exchange.engine.prices import format_price
from exchange.engine.terms import (
    CancelReason,
    Ending,
    Liquidity,
    Mechanism,
    RejectReason,
    Restriction,
    Side,
    TradingState,
)
from exchange.scenario import observers, strategies, values
from exchange.scenario.facts import HIDDEN, Fact
from exchange.scenario.values import EMPTY, Lot, keyword
from exchange.scenario.words import Vocabulary, Words, named

Details = Callable[[Words], dict[str, object]]


@dataclass(frozen=True)
class Kind:
    usage: str
    """The kind, then a placeholder from `_VALUES` for each value, then any details in brackets."""
    details: Details = lambda words: {}
    complete: bool = False
    """Every event of this kind must be listed. No new kind may be so, or older files would fail."""
    summed: bool = False
    """Lots, which come first, are added up where all else is the same."""
    observe: observers.Observer | None = None
    """For a kind that is no single event: what is so after the step, given what was expected."""
    needs_series: bool = False
    of_strategy: bool = False
    """It belongs to no series, so an `on=` changes nothing."""

    @property
    def name(self) -> str:
        return self.usage.split()[0]

    def read(self, words: Words, line: int) -> Fact:
        series = words.series() if self.needs_series or len(words.listed) == 1 else words.on() or ""
        placeholders = self.usage.partition("[")[0].split()[1:]
        found = tuple(_value(words, placeholder) for placeholder in placeholders)
        return Fact(self.name, found, self.details(words), "" if self.of_strategy else series, line)


def _price(word: str) -> str:
    return format_price(values.price(word))


def _name_in(what: str, members: type[Enum]) -> Callable[[str], str]:
    return values.one_of(what, {keyword(member.name): keyword(member.name) for member in members})


def _or_hidden(read: Callable[[str], object]) -> Callable[[str], object]:
    return lambda word: HIDDEN if keyword(word) == HIDDEN else read(word)


def _event_kind(word: str) -> str:
    choices = {name: name for name, kind in KINDS.items() if not kind.observe}
    return values.one_of("a kind of event", choices)(word)


_VALUES: Final[dict[str, tuple[str, Callable[[str], object]]]] = {
    "ID": ("the order's id", values.name),
    "BUYER": ("the buyer", values.name),
    "SELLER": ("the seller", values.name),
    "VENUE": ("the venue", values.name),
    "MM": ("the Market Maker's name", values.name),
    "MEMBER": ("the member", values.name),
    "PRICE": ("the price", _price),
    "AMOUNT": ("the amount", _price),
    "MATCHED": ("the size that would trade", values.size),
    "STATE": ("the state", _name_in("a state", TradingState)),
    "KIND": ("the kind of event", _event_kind),
    "SIZE": ("the size", values.size),
    "LOT": ("the lot", values.lot),
    "LOT|-": ("the lot (or '-' for none)", values.side),
    "BID": ("the bid (or '-' for none)", values.side),
    "OFFER": ("the offer (or '-' for none)", values.side),
    "bid|offer": ("the side", values.one_of("bid or offer", {"bid": "bid", "offer": "offer"})),
    "buy|sell": ("the side", _name_in("buy or sell", Side)),
    "executed|failed": (
        "the answer",
        values.one_of("an answer", {"executed": "executed", "failed": "failed"}),
    ),
    "kept|lost": ("the priority", values.one_of("kept or lost", {"kept": "kept", "lost": "lost"})),
}
_BOOKED_WORDS: Final = Vocabulary(options=named(_price, "displayed") | named(values.size, "shown"))
_IMBALANCE_WORDS: Final = Vocabulary(options=named(values.size, "buy", "sell"))
_FEE_WORDS: Final = Vocabulary(
    flags={keyword(part.name): {"liquidity": keyword(part.name)} for part in Liquidity},
    options=named(_price, "marketing"),
)
_BROADCAST_WORDS: Final = Vocabulary(
    flags={keyword(each.name): {"mechanism": keyword(each.name)} for each in Mechanism},
    options=named(_or_hidden(_name_in("buy or sell", Side)), "side")
    | named(_or_hidden(_price), "price")
    | named(_or_hidden(values.size), "size"),
)


def _value(words: Words, placeholder: str) -> object:
    if placeholder == "PARAGRAPH":
        return " ".join([words.take("the paragraph", str), *words.rest()])
    if placeholder == "LEG...":
        return strategies.legs(words)
    value = words.take(*_VALUES[placeholder])
    return EMPTY if isinstance(value, Lot) and not value.size else value


def _optional(detail: str, members: type[Enum], words: Words) -> dict[str, object]:
    return (
        {detail: words.take(f"the {detail}", _name_in(f"a known {detail}", members))} if words.peek() else {}
    )


def _duration(words: Words) -> dict[str, object]:
    return {"duration": values.format_duration(words.duration())} if words.peek() else {}


_CANCEL_REASON: Final = partial(_optional, "reason", CancelReason)
_RESTRICTION: Final = partial(_optional, "restriction", Restriction)

KINDS: Final = {
    kind.name: kind
    for kind in (
        Kind("trade LOT BUYER SELLER", complete=True, summed=True),
        Kind("spread LOT BUYER SELLER", complete=True, summed=True, of_strategy=True),
        Kind("exposed ID LOT", complete=True),
        Kind("route ID VENUE LOT", complete=True),
        Kind("filled ID VENUE LOT", complete=True),
        Kind("cancelled ID SIZE [REASON]", _CANCEL_REASON, complete=True),
        Kind("rejected ID [REASON]", partial(_optional, "reason", RejectReason), complete=True),
        Kind("bbo BID OFFER", observe=partial(observers.best, ""), needs_series=True),
        Kind("abbo BID OFFER", observe=partial(observers.best, "away_"), needs_series=True),
        Kind("nbbo BID OFFER", observe=partial(observers.best, "national_"), needs_series=True),
        Kind(
            "booked ID LOT|- [displayed=PRICE] [shown=N]",
            lambda w: w.terms(_BOOKED_WORDS),
            observe=observers.booked,
        ),
        Kind("timer ID [DURATION]", _duration),
        Kind("returned ID VENUE LOT"),
        Kind("stuck ID VENUE LOT"),
        Kind("pending ID SIZE"),
        Kind("replaced ID kept|lost"),
        Kind("withdrawn MM bid|offer SIZE [REASON]", _CANCEL_REASON),
        Kind("state STATE", observe=observers.state, needs_series=True),
        Kind("held ID SIZE"),
        Kind("elected ID"),
        Kind("imbalance PRICE MATCHED [buy=N] [sell=N]", lambda w: w.terms(_IMBALANCE_WORDS)),
        Kind("opened LOT|-"),
        Kind("restricted MEMBER [RESTRICTION]", _RESTRICTION),
        Kind("reentered MEMBER [RESTRICTION]", _RESTRICTION),
        Kind(
            "fee ID AMOUNT [LIQUIDITY] [marketing=AMOUNT]",
            lambda w: w.terms(_FEE_WORDS),
            observe=observers.fee,
        ),
        Kind("allocated MEMBER SIZE"),
        Kind(
            "auction ID [MECHANISM] [side=buy|sell] [price=PRICE] [size=N]",
            lambda w: w.terms(_BROADCAST_WORDS),
        ),
        Kind("ended ID [timer|early|halt]", partial(_optional, "ending", Ending)),
        Kind("unused ID SIZE"),
        Kind("complex-bbo BID OFFER LEG...", observe=observers.complex_best),
        Kind("leg LOT BUYER SELLER", summed=True),
        Kind("legged ID LOT"),
        Kind("legging ID LOT|-"),
        Kind("stock-sent buy|sell LOT"),
        Kind("stock-pending ID SIZE"),
        Kind("stock-settled ID executed|failed"),
        Kind("stock-stuck"),
        Kind("no KIND", observe=observers.absence),
        Kind("cites PARAGRAPH", observe=observers.cites),
    )
}
