"""Expectations that are no single event: each gives what is so after a step, given what was expected."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from exchange.engine.engine import Engine
from exchange.engine.events import Event
from exchange.engine.prices import format_price
from exchange.scenario.executions import executions
from exchange.scenario.facts import Fact, fact_of
from exchange.scenario.values import EMPTY, Lot, keyword

Observer = Callable[[Fact, Engine, Sequence[Event]], Fact]


def best(prefix: str, expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    top = engine.top(expected.series)
    sides = getattr(top, prefix + "bid"), getattr(top, prefix + "offer")
    return replace(expected, values=tuple(Lot(s.size, s.price) if s.size else EMPTY for s in sides))


def state(expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    return replace(expected, values=(keyword(engine.top(expected.series).state.name),))


def booked(expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    order_id = str(expected.values[0])
    order = engine.order(order_id)
    if order is None or not order.open or not order.booked:
        return Fact("booked", (order_id, EMPTY))
    details = {"displayed": format_price(order.displayed), "shown": order.shown}
    return Fact("booked", (order_id, Lot(order.open, order.booked)), details, order.series)


def fee(expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    name = expected.values[0]
    found = [
        execution
        for event in events
        for execution in executions(event)
        if execution.name == name and expected.series in ("", execution.series)
    ]
    if not found:
        return Fact("no", ("execution", "of", name))
    details = {
        "liquidity": "+".join(dict.fromkeys(keyword(each.liquidity.name) for each in found)),
        "marketing": format_price(sum(each.marketing_fee for each in found)),
    }
    return Fact("fee", (name, format_price(sum(each.fee for each in found))), details, expected.series)


def absence(expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    facts = (
        fact_of(event, "") for event in events if expected.series in ("", event.series) or not event.series
    )
    return next((fact for fact in facts if fact and fact.kind == expected.values[0]), expected)


def cites(expected: Fact, engine: Engine, events: Sequence[Event]) -> Fact:
    """The end of a citation is enough, so that nobody has to type a section sign."""
    cited = list(dict.fromkeys(event.rule for event in events if event.rule))
    ending = _bare(str(expected.values[0]))
    if any(_bare(rule).endswith(ending) for rule in cited):
        return expected
    return Fact("cites", ("; ".join(cited) or "nothing",))


def _bare(citation: str) -> str:
    return "".join(citation.split()).lower()
