"""Priority Customers come first at their price (Options 3 §10(c)(1)(A), §11 to §13)."""

from typing import Final

from exchange.audit.findings import Check, Findings, Kind
from exchange.audit.model import Interest, Model
from exchange.audit.record import BUY, SELL, Message, dollars, is_strategy
from exchange.v1 import types_pb2 as types

_CROSSES: Final = (types.MECHANISM_CUSTOMER_CROSS, types.MECHANISM_QCC)
_COMPETING: Final = (types.LIQUIDITY_MAKER, types.LIQUIDITY_RESPONSE, types.LIQUIDITY_CONTRA)


class Customers(Check):
    def __init__(self, model: Model, findings: Findings) -> None:
        super().__init__(model, findings)
        self._responses: Final[dict[str, list[Interest]]] = {}  # customers', by auction
        self._halted_pims: Final[set[str]] = set()
        self._after_stock: Final[set[str]] = set()
        self._suspects: Final[dict[Interest, tuple[int, Message, str]]] = {}
        self._ended: Final[list[str]] = []
        self._accepted: Final[list[str]] = []

    def on_accepted(self, event: Message) -> None:
        if event.order.auction_id and event.order.capacity == types.CAPACITY_PRIORITY_CUSTOMER:
            self._accepted.append(event.order_id)

    def on_auction_ended(self, event: Message) -> None:
        self._ended.append(event.order_id)
        if event.ending == types.ENDING_HALT:
            self._halted_pims.add(event.order_id)

    def on_stock_settled(self, event: Message) -> None:
        self._after_stock.add(event.order_id)

    def on_stock_pending(self, event: Message) -> None:
        order = self.model.orders.get(event.order_id)
        if order is not None and not is_strategy(event.series):
            self._report(event, order.limit, self._resting_at(event.series, order.sign, order.limit))

    def on_trade(self, trade: Message) -> None:
        if trade.buyer.order_id in self._after_stock:
            return
        for sign, party, other in ((BUY, trade.buyer, trade.seller), (SELL, trade.seller, trade.buyer)):
            interest = self.model.party(trade, sign)
            is_customer = interest is not None and interest.is_customer() and interest.series == trade.series
            if trade.mechanism in _CROSSES:
                self._report(trade, trade.price, self._resting_at(trade.series, sign, trade.price))
            elif party.liquidity == types.LIQUIDITY_OPENING and interest is not None and not is_customer:
                self._suspect(trade, self._waiting_ahead(trade.series, interest), "")
            elif party.liquidity in _COMPETING and trade.mechanism and not is_customer:
                if trade.mechanism == types.MECHANISM_BLOCK and _is_better_priced(interest, trade.price):
                    continue
                passed = self._resting_at(trade.series, sign, trade.price) + self._responding(
                    other.order_id, sign, trade
                )
                is_halt = other.order_id in self._halted_pims
                self._suspect(trade, passed, "a halt ended the PIM" if is_halt else "")
            elif party.liquidity == types.LIQUIDITY_MAKER and not trade.mechanism:
                self._report(
                    trade, trade.price, self._resting_ahead(trade.series, sign, trade.price, is_customer)
                )

    def end_of_entry(self, command_kind: str) -> None:
        for customer, (due, trade, exception) in self._suspects.items():
            if customer.filled < due:
                self._report(trade, trade.price, [customer], exception)
        self._suspects.clear()
        for order in filter(None, map(self.model.orders.get, self._accepted)):
            self._responses.setdefault(order.terms.auction_id, []).append(order)
        for auction_id in self._ended:
            self._responses.pop(auction_id, None)
        for each in (self._halted_pims, self._after_stock, self._ended, self._accepted):
            each.clear()

    def _resting_at(self, series: str, sign: int, price: int) -> list[Interest]:
        level = self.model.sides[series, sign].levels.get(price, ())
        return [each for each in level if each.shown and each.is_customer()]

    def _resting_ahead(self, series: str, sign: int, price: int, is_customer: bool) -> list[Interest]:
        """Nobody trades ahead of a customer at a better price, and only a customer at the same one."""
        least = sign * price + (1 if is_customer else 0)
        prices = [each for each in self.model.sides[series, sign].levels if sign * each >= least]
        return [customer for each in prices for customer in self._resting_at(series, sign, each)]

    def _responding(self, auction_id: str, sign: int, trade: Message) -> list[Interest]:
        """A response counts for at most the auctioned size, which it cannot have had while others trade."""
        responses = self._responses.get(auction_id, ())
        return [
            each for each in responses if each.open > 0 and each.sign == sign and each.limit == trade.price
        ]

    def _waiting_ahead(self, series: str, other: Interest) -> list[Interest]:
        """Customers in an opening at the same limit or a better one, who have nothing hidden."""
        return [
            each
            for each in self.model.sides[series, other.sign].held
            if each.is_customer()
            and _is_eligible(each.terms)
            and not each.is_reserve
            and _rank(each) >= _rank(other)
        ]

    def _suspect(self, trade: Message, customers: list[Interest], exception: str) -> None:
        """The trades of an opening or an auction are simultaneous, so a later one may yet fill these."""
        for customer in customers:
            due = customer.filled + (customer.shown if customer.is_booked else customer.open)
            self._suspects.setdefault(customer, (due, trade, exception))

    def _report(self, event: Message, price: int, passed: list[Interest], exception: str = "") -> None:
        if passed:
            text = f"{event.size} traded at {dollars(price)} ahead of the customer's order {passed[0].name}"
            self.findings.add(Kind.CUSTOMER_PASSED_OVER, event, text, exception)


def _is_better_priced(interest: Interest | None, price: int) -> bool:
    """Such interest comes first in a Block Order's auction, though all of it trades at one price."""
    if interest is None:
        return False
    return interest.sign * (interest.booked if interest.is_booked else interest.limit) > interest.sign * price


def _is_eligible(terms: Message) -> bool:
    takes_liquidity = terms.add_liquidity in (types.POST_ONLY_UNSPECIFIED, types.POST_ONLY_OFF)
    return takes_liquidity and not terms.stop_price


def _rank(interest: Interest) -> float:
    return interest.sign * interest.limit if interest.limit else float("inf")
