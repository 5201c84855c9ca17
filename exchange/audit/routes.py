"""What was routed, and when (Options 5 §4)."""

from collections import Counter
from typing import Final

from exchange.audit.findings import Check, Findings, Kind
from exchange.audit.model import Model
from exchange.audit.record import MILLISECOND, SECOND, Message
from exchange.v1 import types_pb2 as types

LONGEST_TIMER: Final = SECOND
_OPENING_TIMER_MESSAGE: Final = 2  # the imbalance message with which an opening's Route Timer starts


class Routes(Check):
    def __init__(self, model: Model, findings: Findings, late_after: int) -> None:
        super().__init__(model, findings)
        self._late_after: Final = late_after
        self._due: Final[dict[str, int]] = {}  # of each running timer
        self._interrupted: Final[set[str]] = set()
        self._just_ended: Final[dict[str, int]] = {}
        self._imbalances: Final[Counter[str]] = Counter()
        self._opening_due: Final[dict[str, int]] = {}

    def on_timer_started(self, event: Message) -> None:
        self._due[event.order_id] = event.due
        if event.due - event.time > LONGEST_TIMER:
            text = f"order {event.order_id} was given a Route Timer of {_ms(event.due - event.time)}"
            self.findings.add(Kind.LATE_ROUTE, event, text)

    def on_timer_ended(self, event: Message) -> None:
        due = self._due.pop(event.order_id, None)
        if due is not None and event.expired:
            self._just_ended[event.order_id] = due

    def on_state_changed(self, event: Message) -> None:
        if event.state != self.model.states.get(event.series):
            del self._imbalances[event.series]
            self._opening_due.pop(event.series, None)

    def on_imbalance(self, event: Message) -> None:
        self._imbalances[event.series] += 1
        if self._imbalances[event.series] == _OPENING_TIMER_MESSAGE:
            self._opening_due[event.series] = event.time + self.model.setting(event.series, "route_timer")

    def on_routed(self, event: Message) -> None:
        order = self.model.orders.get(event.order_id)
        what = f"order {event.order_id} was routed to {event.venue}"
        if order is not None and (bar := _bar_to_routing(order.terms)):
            self.findings.add(Kind.UNROUTABLE_ORDER, event, f"{what}, though it is {bar}")
        is_opening = self.model.states.get(event.series) == types.TRADING_STATE_OPENING
        due = self._opening_due.get(event.series) if is_opening else self._just_ended.get(event.order_id)
        if due is None:
            self.findings.add(Kind.EARLY_ROUTE, event, f"{what} with no Route Timer having ended")
        elif event.time < due:
            self.findings.add(
                Kind.EARLY_ROUTE, event, f"{what} {_ms(due - event.time)} before its timer was due"
            )
        elif event.time - due > self._late_after and not is_opening:
            exception = "the exchange had been down" if event.order_id in self._interrupted else ""
            text = f"{what} {_ms(event.time - due)} after its timer was due"
            self.findings.add(Kind.LATE_ROUTE, event, text, exception)

    def end_of_entry(self, command_kind: str) -> None:
        if self._interrupted:
            self._interrupted.intersection_update(self._due.keys() - self._just_ended.keys())
        if command_kind == "restart":
            self._interrupted.update(self._due)
        self._just_ended.clear()


def _bar_to_routing(terms: Message) -> str:
    if terms.time_in_force in (types.TIME_IN_FORCE_IOC, types.TIME_IN_FORCE_FOK):
        return "Immediate-or-Cancel"
    if terms.time_in_force == types.TIME_IN_FORCE_OPG:
        return "Opening Only"
    if terms.add_liquidity in (types.POST_ONLY_CANCEL, types.POST_ONLY_REPRICE):
        return "an Add Liquidity Order"
    return "" if terms.routing in (types.ROUTING_FIND, types.ROUTING_SRCH) else "Do Not Route"


def _ms(nanoseconds: int) -> str:
    return f"{nanoseconds / MILLISECOND:,.3f} ms"
