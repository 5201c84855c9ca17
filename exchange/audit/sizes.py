"""Every contract of an order is filled, open, away or cancelled, and only one of these."""

from typing import Final

from exchange.audit.findings import Check, Findings, Kind
from exchange.audit.model import Interest, Model
from exchange.audit.record import BUY, SELL, Message
from exchange.v1.types_pb2 import LIQUIDITY_TAKER


class Sizes(Check):
    def __init__(self, model: Model, findings: Findings) -> None:
        super().__init__(model, findings)
        self._routes: Final[dict[str, int]] = {}  # what is still away of each
        self._answered: Final[dict[str, Message]] = {}
        self._settled: Final[dict[str, int]] = {}  # size that is back from a stock leg, to trade at once
        self._legs: Final[dict[tuple[str, str], tuple[int, Message]]] = {}

    def on_booked(self, event: Message) -> None:
        if event.order_id:
            self._expect(event, self._order(event), 0, event.open)

    on_held = on_booked

    def on_trade(self, trade: Message) -> None:
        for sign, party in ((BUY, trade.buyer), (SELL, trade.seller)):
            interest = self._order(trade, party.order_id) if party.order_id else self.model.party(trade, sign)
            if interest is not None and interest.series != trade.series:
                key = (party.order_id, trade.series)
                self._legs[key] = (self._legs.get(key, (0, None))[0] + trade.size, trade)
            elif party.order_id in self._settled:
                self._settled[party.order_id] -= trade.size
            elif interest is not None and (party.order_id or party.liquidity != LIQUIDITY_TAKER):
                self._expect(trade, interest, trade.size, party.open)

    on_spread_trade = on_trade

    def on_legged_in(self, event: Message) -> None:
        self._expect(event, self._order(event), event.size, event.open)
        for leg in event.legs:
            traded = self._legs.pop((event.order_id, leg.series), (0, None))[0]
            if traded != leg.size:
                self._add(
                    event, f"order {event.order_id} needed {leg.size} of {leg.series}, and traded {traded}"
                )

    def on_cancelled(self, event: Message) -> None:
        self._settled.pop(event.order_id, None)
        self._take(event)

    def on_stock_pending(self, event: Message) -> None:
        self._take(event)

    def on_stock_settled(self, event: Message) -> None:
        order = self._order(event)
        if order is not None and event.size > order.away:
            self._add(event, f"order {order.name} had {order.away} pending, and {event.size} were settled")
        self._settled[event.order_id] = event.size

    def on_routed(self, event: Message) -> None:
        self._routes[event.route_id] = event.size
        self._take(event)

    def on_filled_away(self, event: Message) -> None:
        self._routes[event.route_id] = self._routes.get(event.route_id, 0) - event.size
        self._answered[event.route_id] = event

    on_returned = on_filled_away

    def on_replaced(self, event: Message) -> None:
        order = self._order(event)
        if order is not None and event.open != max(0, event.size - order.filled - order.away):
            done = f"{order.filled} filled and {order.away} away"
            self._add(
                event, f"order {order.name} was replaced to {event.size} with {done}, and left {event.open}"
            )

    def end_of_entry(self, command_kind: str) -> None:
        """One answer accounts for all of a route."""
        for route_id, event in self._answered.items():
            if missing := self._routes.pop(route_id):
                self._add(
                    event,
                    f"the answer for route {route_id} is {abs(missing)} {'short' if missing > 0 else 'over'}",
                )
        for (order_id, series), (size, trade) in self._legs.items():
            self._add(trade, f"order {order_id} traded {size} of {series} without its other legs")
        for each in (self._answered, self._settled, self._legs):
            each.clear()

    def _order(self, event: Message, order_id: str = "") -> Interest | None:
        order = self.model.orders.get(order_id or event.order_id)
        if order is None:
            self._add(event, f"order {order_id or event.order_id} is spoken of, but is not open")
        return order

    def _take(self, event: Message) -> None:
        order = self._order(event)
        if order is not None and not 0 < event.size <= order.open:
            self._add(event, f"{event.size} were taken from order {order.name}, which had {order.open}")

    def _expect(self, event: Message, interest: Interest | None, taken: int, left: int) -> None:
        if interest is not None and (interest.open - taken != left or left < 0):
            kind = "the quote of" if interest.terms is None else "order"
            self._add(
                event, f"{kind} {interest.name} should have {interest.open - taken} open, and has {left}"
            )

    def _add(self, event: Message, text: str) -> None:
        self.findings.add(Kind.SIZE, event, text)
