"""The kinds of expectation, and how each is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Final

from exchange.engine.engine import Engine
from exchange.engine.events import Event
from exchange.engine.prices import format_price
from exchange.engine.terms import CancelReason, RejectReason
from exchange.scenario import values
from exchange.scenario.facts import Fact
from exchange.scenario.values import EMPTY, Lot, keyword
from exchange.scenario.words import Vocabulary, Words

Observer = Callable[[Fact, Engine, Sequence[Event]], Fact]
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
    observe: Observer | None = None
    """For a kind that is no single event: what is so after the step, given what was expected."""
    needs_series: bool = False

    @property
    def name(self) -> str:
        return self.usage.split()[0]

    def read(self, words: Words, line: int) -> Fact:
        series = words.series() if self.needs_series or len(words.listed) == 1 else words.on() or ""
        placeholders = self.usage.partition("[")[0].split()[1:]
        found = tuple(_value(words, placeholder) for placeholder in placeholders)
        return Fact(self.name, found, self.details(words), series, line)


_VALUES: Final[dict[str, tuple[str, Callable[[str], object]]]] = {
    "ID": ("the order's id", values.name),
    "BUYER": ("the buyer", values.name),
    "SELLER": ("the seller", values.name),
    "VENUE": ("the venue", values.name),
    "MM": ("the Market Maker's name", values.name),
    "SIZE": ("the size", values.size),
    "LOT": ("the lot", values.lot),
    "LOT|-": ("the lot (or '-' for none)", values.side),
    "BID": ("the bid (or '-' for none)", values.side),
    "OFFER": ("the offer (or '-' for none)", values.side),
    "bid|offer": ("the side", values.one_of("bid or offer", {"bid": "bid", "offer": "offer"})),
    "kept|lost": ("the priority", values.one_of("kept or lost", {"kept": "kept", "lost": "lost"})),
}
_BOOKED_WORDS: Final = Vocabulary(
    options={
        "displayed": ("displayed", lambda word: format_price(values.price(word))),
        "shown": ("shown", values.size),
    }
)


def _value(words: Words, placeholder: str) -> object:
    if placeholder == "PARAGRAPH":
        return " ".join([words.take("the paragraph", str), *words.rest()])
    value = words.take(*_VALUES[placeholder])
    return EMPTY if isinstance(value, Lot) and not value.size else value


def _reason(reasons: type[RejectReason | CancelReason], words: Words) -> dict[str, object]:
    if not words.peek():
        return {}
    read = values.one_of("a reason", {keyword(reason.name): keyword(reason.name) for reason in reasons})
    return {"reason": words.take("the reason", read)}


def _duration(words: Words) -> dict[str, object]:
    return {"duration": values.format_duration(words.duration())} if words.peek() else {}


def _best(prefix: str, expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    top = engine.top(expected.series)
    sides = getattr(top, prefix + "bid"), getattr(top, prefix + "offer")
    return replace(expected, values=tuple(Lot(s.size, s.price) if s.size else EMPTY for s in sides))


def _booked(expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    order_id = str(expected.values[0])
    order = engine.order(order_id)
    if order is None or not order.open:
        return Fact("booked", (order_id, EMPTY))
    details = {"displayed": format_price(order.displayed), "shown": order.shown}
    return Fact("booked", (order_id, Lot(order.open, order.booked)), details, order.series)


def _cites(expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    """The end of a citation is enough, so that nobody has to type a section sign."""
    cited = list(dict.fromkeys(event.rule for event in events if event.rule))
    ending = _bare(str(expected.values[0]))
    if any(_bare(rule).endswith(ending) for rule in cited):
        return expected
    return Fact("cites", ("; ".join(cited) or "nothing",))


def _bare(citation: str) -> str:
    return "".join(citation.split()).lower()


_CANCEL_REASON: Final = partial(_reason, CancelReason)

KINDS: Final = {
    kind.name: kind
    for kind in (
        Kind("trade LOT BUYER SELLER", complete=True, summed=True),
        Kind("exposed ID LOT", complete=True),
        Kind("route ID VENUE LOT", complete=True),
        Kind("filled ID VENUE LOT", complete=True),
        Kind("cancelled ID SIZE [REASON]", _CANCEL_REASON, complete=True),
        Kind("rejected ID [REASON]", partial(_reason, RejectReason), complete=True),
        Kind("bbo BID OFFER", observe=partial(_best, ""), needs_series=True),
        Kind("abbo BID OFFER", observe=partial(_best, "away_"), needs_series=True),
        Kind("nbbo BID OFFER", observe=partial(_best, "national_"), needs_series=True),
        Kind(
            "booked ID LOT|- [displayed=PRICE] [shown=N]", lambda w: w.terms(_BOOKED_WORDS), observe=_booked
        ),
        Kind("timer ID [DURATION]", _duration),
        Kind("returned ID VENUE LOT"),
        Kind("stuck ID VENUE LOT"),
        Kind("pending ID SIZE"),
        Kind("replaced ID kept|lost"),
        Kind("withdrawn MM bid|offer SIZE [REASON]", _CANCEL_REASON),
        Kind("cites PARAGRAPH", observe=_cites),
    )
}

UNBUILT: Final = {"spread": "Complex Orders"}
