"""An outcome as lines of text, or of JSON."""

import json
import re
from collections.abc import Iterator
from datetime import datetime
from enum import Enum
from typing import Final

from exchange.engine.complex.notation import is_strategy
from exchange.engine.controls import SECOND
from exchange.engine.events import Accepted
from exchange.engine.prices import format_price
from exchange.engine.record import Record
from exchange.scenario import strategies
from exchange.scenario.runner import Outcome, StepOutcome
from exchange.scenario.sentences import sentence
from exchange.scenario.session import EASTERN
from exchange.scenario.values import Lot

_PRICE_FIELDS: Final = frozenset(
    {"price", "limit", "booked", "displayed", "bid", "offer", "stop_price", "fee", "marketing_fee", "legs"}
)
_WORD_START: Final = re.compile(r"(?<=[a-z])(?=[A-Z])")
_INDENT: Final = " " * 8


def timeline(outcome: Outcome) -> Iterator[str]:
    for step in outcome.steps:
        yield f"{step.line:>4}  {step.text}"
        for event in step.events:
            rule = f"  [{event.rule}]" if event.rule else ""
            # Only an order's own terms are as it wrote its strategy; all else is in the canonical form.
            label = _label(outcome, event.order.series if isinstance(event, Accepted) else event.series)
            yield f"{_INDENT}{_clock(event.time)}  {label}{sentence(event)}{rule}"
        for top in step.tops:
            bid, offer = (Lot(side.size, side.price) for side in (top.bid, top.offer))
            yield f"{_INDENT}{_clock(step.time)}  {_label(outcome, top.series)}BBO {bid} {offer}"
        if step.failure:
            yield f"{_INDENT}FAILED: see line {step.failure.line} below"


def failures(outcome: Outcome) -> Iterator[str]:
    for step in outcome.steps:
        if step.failure:
            yield f"{outcome.source}:{step.failure.line}: after line {step.line}: {step.text}"
            yield from (f"  expected: {text}" for text in step.failure.expected or ["nothing more"])
            yield from (f"  actual:   {text}" for text in step.failure.actual or ["no such event"])


def json_lines(outcome: Outcome) -> Iterator[str]:
    for step in outcome.steps:
        yield from (json.dumps({"file": outcome.source, **event}) for event in event_objects(step))


def event_objects(step: StepOutcome) -> Iterator[dict[str, object]]:
    """The events of a step, ready for JSON. Prices are decimal strings, so that nothing rounds them."""
    for event in step.events:
        name = _WORD_START.sub("_", type(event).__name__).lower()
        yield {"line": step.line, "event": name, **_fields(event), "sentence": sentence(event)}


def _fields(record: Record) -> dict[str, object]:
    return {name: _plain(name, value) for name, value in record.as_dict().items()}


def _plain(name: str, value: object) -> object:
    if isinstance(value, Record):
        return _fields(value)
    if isinstance(value, list):
        return [_plain(name, each) for each in value]
    if isinstance(value, Enum):
        return value.name
    return format_price(value) if name in _PRICE_FIELDS and isinstance(value, int) else value


def _clock(time: int) -> str:
    seconds, nanoseconds = divmod(time, SECOND)
    fraction = f"{nanoseconds:09}".removesuffix("000")
    fraction = fraction.removesuffix("000") if len(fraction) == 6 else fraction
    return f"{datetime.fromtimestamp(seconds, EASTERN):%H:%M:%S}.{fraction}"


def _label(outcome: Outcome, symbol: str) -> str:
    if is_strategy(symbol):
        return f"{strategies.spell(symbol, outcome.names)}: "
    return f"{outcome.names[symbol]}: " if symbol and len(outcome.names) > 1 else ""
