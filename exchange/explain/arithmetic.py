"""Why each party got the size that it did, worked out again from what rested at the price just before."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Final

from exchange.audit.model import Interest, Model
from exchange.audit.record import Message
from exchange.engine import rules
from exchange.v1 import types_pb2 as types


@dataclass(frozen=True, slots=True)
class Rival:
    """Competing interest as it was before the order that is being shared out traded at this price."""

    interest: Interest
    shown: int
    hidden: int


class Sharing:
    """One order's trades at one price. It is shown each of them in turn."""

    def __init__(self, trade: Message, size: int, rivals: list[Rival], recomputed: bool) -> None:
        self.price: Final = trade.price
        self.left = size
        self._rivals: Final = {rival.interest: rival for rival in rivals}
        self._others: Final = [rival for rival in rivals if not rival.interest.is_customer()]
        self._recomputed: Final = recomputed
        self._served: Final[set[Interest]] = set()
        self._stage = ""
        self._stage_contracts = self._stage_total = 0

    def explain(self, trade: Message, maker: Interest | None, share: int | None = None) -> str:
        """`share` is the percentage asked for, if `maker` is an auction's contra order."""
        rival = None if maker is None else self._rivals.get(maker)
        if share is not None:
            text = self._contra(trade.size, share, maker)
        elif rival is None:
            text = _LAST if trade.rule == rules.LEGGING_ORDERS else ""
        else:
            text = self._rival(trade, rival)
            self._served.add(rival.interest)
        self.left -= trade.size
        return text

    def _rival(self, trade: Message, rival: Rival) -> str:
        size, is_hidden = trade.size, rival.interest in self._served
        shown = "competing" if trade.mechanism else "displayed"  # nobody sees a response
        if rival.interest.is_customer():
            had = f"{rival.hidden} hidden" if is_hidden else f"{rival.shown} {shown}"
            return f"Priority Customers go first, in time order: it had {had}, and {self.left} were left."
        if trade.rule == rules.SMALL_ORDER:
            return f"The Primary Market Maker gets all of an order for 5 or fewer: {self.left} were left."
        if trade.rule in (rules.PRIMARY_MARKET_MAKER, rules.PREFERRED_MARKET_MAKER):
            return self._entitlement(rival, trade.rule == rules.PREFERRED_MARKET_MAKER, size)
        return self._pro_rata(rival, "hidden" if is_hidden else shown, size)

    def _entitlement(self, rival: Rival, preferred: bool, size: int) -> str:
        others, total = len(self._others) - 1, sum(each.shown for each in self._others)
        percent = 60 if others <= 1 else 40 if others == 2 or preferred else 30
        by_percent, by_size = Fraction(self.left * percent, 100), Fraction(self.left * rival.shown, total)
        return (
            f"The {'Preferred' if preferred else 'Primary'} Market Maker, with {others} other"
            f" non-customer{'' if others == 1 else 's'} there, gets the greater of"
            f" {percent}% of {self.left} = {_rounded(by_percent)} and its pro-rata share,"
            f" {self.left} × {rival.shown}/{total} = {_rounded(by_size)}"
            f"{_capped(max(ceil(by_percent), ceil(by_size)), size, rival.shown)}."
        )

    def _pro_rata(self, rival: Rival, stage: str, size: int) -> str:
        is_hidden = stage == "hidden"
        own = rival.hidden if is_hidden else rival.shown
        if self._stage != stage:
            waiting = [each for each in self._others if is_hidden or each.interest not in self._served]
            self._stage, self._stage_contracts = stage, self.left
            self._stage_total = sum(each.hidden if is_hidden else each.shown for each in waiting)
        contracts, total = self._stage_contracts, self._stage_total
        if self._recomputed:
            self._stage_contracts, self._stage_total = self.left - size, total - own
        exact = Fraction(contracts * own, max(1, total))
        if size != min(ceil(exact), own, self.left):
            return f"Size pro-rata, largest first: it had {own} {stage}, and {self.left} were left."
        sum_ = f"{contracts} × {own}/{total} = {_rounded(exact)}{_capped(ceil(exact), size, own)}"
        return f"Size pro-rata, largest first, of {contracts} among {total} {stage}: {sum_}."

    def _contra(self, size: int, share: int, contra: Interest | None) -> str:
        exact = Fraction((0 if contra is None else contra.size) * share, 100)
        if (
            contra is not None
            and contra not in self._served
            and share
            and size == min(ceil(exact), self.left)
        ):
            self._served.add(contra)
            cap = _capped(ceil(exact), size, size + 1)
            return f"The contra order's share is {share}% of {contra.size} = {_rounded(exact)}{cap}."
        if size == self.left:
            return f"The contra order takes the {size} that nobody else did."
        return f"The contra order matches the {size} that others traded at this price."


_LAST: Final = "A Legging Order trades after all other interest at its price."


def on_the_book(model: Model, trade: Message, sign: int, size: int) -> Sharing:
    """For an order that arrives and meets the side `sign`."""
    return Sharing(
        trade, size, _resting(model, trade.series, sign, trade.price), _is_recomputed(model, trade)
    )


def in_an_auction(model: Model, trade: Message, sign: int, agency: Interest) -> Sharing:
    """All that is left at this price or better competes; a response for at most the order's size."""
    prices = [price for price in model.sides[trade.series, sign].levels if sign * price >= sign * trade.price]
    rivals = [rival for price in prices for rival in _resting(model, trade.series, sign, price)]
    for order in model.orders.values():
        if order.terms.auction_id == agency.name and order.open and sign * order.limit >= sign * trade.price:
            rivals.append(Rival(order, min(order.open, agency.size), 0))
    return Sharing(trade, agency.open, rivals, _is_recomputed(model, trade))


def at_the_opening(model: Model, trade: Message, order: Interest) -> str:
    held = model.sides[trade.series, order.sign].held
    alike = [each for each in held if each.limit == order.limit]
    waiting = sum(each.open for each in alike)
    customers = sum(each.open for each in alike if each.is_customer())
    return (
        f"The opening fills better limits first, then customers, then pro-rata. At its own limit it had"
        f" {order.open} of {waiting} waiting, {customers} of them Priority Customers'."
    )


def _resting(model: Model, series: str, sign: int, price: int) -> list[Rival]:
    side = model.sides[series, sign]
    level = side.levels.get(price, ())
    return [Rival(each, each.shown, each.open - each.shown) for each in level if each is not side.legging]


def _is_recomputed(model: Model, trade: Message) -> bool:
    return model.setting(trade.series, "pro_rata") == types.PRO_RATA_RECOMPUTED


def _rounded(exact: Fraction) -> str:
    if exact.denominator == 1:
        return str(exact)
    return f"{float(exact):.2f}".rstrip("0").rstrip(".") + f", rounded up to {ceil(exact)}"


def _capped(due: int, size: int, own: int) -> str:
    if size >= due:
        return ""
    return f", but it had only {size}" if size == own else f", but only {size} were left"
