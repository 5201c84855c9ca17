"""Expectations that are no single event: each gives what is so after a step, given what was expected."""

from collections.abc import Callable
from dataclasses import replace

from exchange.engine.complex.notation import is_strategy, orientation
from exchange.engine.prices import format_price
from exchange.scenario.executions import executions
from exchange.scenario.facts import Fact, facts_of, series_of
from exchange.scenario.session import Session
from exchange.scenario.strategies import Legs
from exchange.scenario.values import EMPTY, Lot, keyword

Observer = Callable[[Fact, Session], Fact]


def best(prefix: str, expected: Fact, session: Session) -> Fact:
    top = session.engine.top(expected.series)
    sides = getattr(top, prefix + "bid"), getattr(top, prefix + "offer")
    return replace(expected, values=tuple(Lot(s.size, s.price) if s.size else EMPTY for s in sides))


def complex_best(expected: Fact, session: Session) -> Fact:
    legs = expected.values[-1]
    assert isinstance(legs, Legs)
    strategy = legs.strategy(session.underlyings)
    try:
        top = session.engine.top(strategy)
    except KeyError:
        return Fact("no", ("such", "strategy"))
    sign = orientation(strategy)
    sides = (top.bid, top.offer)[::sign]
    return replace(
        expected, values=(*(Lot(s.size, sign * s.price) if s.size else EMPTY for s in sides), legs)
    )


def state(expected: Fact, session: Session) -> Fact:
    return replace(expected, values=(keyword(session.engine.top(expected.series).state.name),))


def booked(expected: Fact, session: Session) -> Fact:
    order_id = str(expected.values[0])
    order = session.engine.order(order_id)
    # A net price may be zero, so it is the size shown that tells whether a Complex Order rests.
    if order is None or not order.open or not (order.shown if is_strategy(order.series) else order.booked):
        return Fact("booked", (order_id, EMPTY))
    sign = session.written_sign(order_id)
    details = {"displayed": format_price(sign * order.displayed), "shown": order.shown}
    return Fact("booked", (order_id, Lot(order.open, sign * order.booked)), details, series_of(order.series))


def fee(expected: Fact, session: Session) -> Fact:
    name = expected.values[0]
    found = [
        execution
        for event in session.events
        for execution in executions(event)
        if execution.name == name
        and (expected.series in ("", execution.series) or is_strategy(execution.series))
    ]
    if not found:
        return Fact("no", ("execution", "of", name))
    details = {
        "liquidity": "+".join(dict.fromkeys(keyword(each.liquidity.name) for each in found)),
        "marketing": format_price(sum(each.marketing_fee for each in found)),
    }
    return Fact("fee", (name, format_price(sum(each.fee for each in found))), details, expected.series)


def absence(expected: Fact, session: Session) -> Fact:
    facts = (fact for event in session.events for fact in facts_of(event, session, ""))
    here = (fact for fact in facts if expected.series in ("", fact.series) or not fact.series)
    return next((fact for fact in here if fact.kind == expected.values[0]), expected)


def cites(expected: Fact, session: Session) -> Fact:
    """The end of a citation is enough, so that nobody has to type a section sign."""
    cited = list(dict.fromkeys(event.rule for event in session.events if event.rule))
    ending = _bare(str(expected.values[0]))
    if any(_bare(rule).endswith(ending) for rule in cited):
        return expected
    return Fact("cites", ("; ".join(cited) or "nothing",))


def _bare(citation: str) -> str:
    return "".join(citation.split()).lower()
