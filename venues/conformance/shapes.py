"""What is wrong with a quote or an answer. Each function gives a sentence, or nothing if all is well."""

from collections.abc import Sequence

from exchange.engine.prices import MAX_PRICE, MAX_SIZE, format_price
from exchange.engine.symbols import format_symbol, parse_symbol
from venues.adapter import Answer, Fill, Quote, Route
from venues.sides import SIDES, facing, reaches


def quote_fault(quote: object) -> str:
    if not isinstance(quote, Quote):
        return f"published a {type(quote).__name__}, not a Quote"
    if not _is_symbol(quote.series):
        return f"{quote.series!r} is not an unpadded, upper-case OSI symbol"
    for side in SIDES:
        price, size = facing(quote, side)
        if not _within(size, 0, MAX_SIZE) or not _within(price, 1 if size else 0, MAX_PRICE):
            return f"a price or size is out of range or not an integer in {quote}"
    if quote.bid_size and quote.offer_size and quote.bid >= quote.offer:
        return f"the bid locks or crosses the offer in {quote}"
    return ""


def answer_fault(route: Route, answer: Answer) -> str:
    if not isinstance(answer.fills, tuple) or not isinstance(answer.reason, str):
        return f"`fills` must be a tuple and `reason` a string in {answer}"
    for fill in answer.fills:
        if not isinstance(fill, Fill) or not (
            _within(fill.size, 1, MAX_SIZE) and _within(fill.price, 1, MAX_PRICE)
        ):
            return f"{fill!r} is not a Fill with an integer size and price in range"
        if not reaches(route, fill.price):
            return f"{describe(route)} was filled through its price, at {format_price(fill.price)}"
    if filled(answer) > route.size:
        return f"{describe(route)} was overfilled, with {filled(answer)} contracts"
    return ""


def contradiction(answers: Sequence[Answer]) -> str:
    """The exchange ignores a repeat, so one that says the same is harmless and one that differs is lost."""
    for later in answers[1:]:
        if later.fills != answers[0].fills:
            return f"was answered twice, with {_listed(answers[0])} and then with {_listed(later)}"
    return ""


def filled(answer: Answer) -> int:
    return sum(fill.size for fill in answer.fills)


def describe(route: Route) -> str:
    return f"{route.side} {route.size} {route.series} at {format_price(route.price)}"


def _listed(answer: Answer) -> str:
    try:
        return ", ".join(f"{fill.size} at {format_price(fill.price)}" for fill in answer.fills) or "no fills"
    except (AttributeError, TypeError):
        return repr(answer.fills)


def _within(value: object, lowest: int, highest: int) -> bool:
    return type(value) is int and lowest <= value <= highest


def _is_symbol(series: object) -> bool:
    try:
        return isinstance(series, str) and format_symbol(parse_symbol(series)) == series
    except ValueError:
        return False
