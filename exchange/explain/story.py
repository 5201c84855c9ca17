"""Finds an order in the journal, and tells what happened to it and why."""

from dataclasses import dataclass
from typing import Final

from exchange.audit.model import Interest, Model
from exchange.audit.record import (
    BUY,
    SELL,
    Journal,
    Message,
    command_of,
    dollars,
    entries,
    is_strategy,
    orders_in,
    unwrap,
)
from exchange.explain.arithmetic import Sharing, at_the_opening, in_an_auction, on_the_book
from exchange.explain.wording import restated, worded
from exchange.v1 import types_pb2 as types
from exchange.v1.journal_pb2 import Entry

MAX_STEPS: Final = 10_000
_INITIATING: Final = (types.LIQUIDITY_TAKER, types.LIQUIDITY_AGENCY)
_SURROUNDINGS: Final = ("state_changed", "imbalance", "opened")


class NoSuchOrder(LookupError):
    """The message says why an id names no single order."""


@dataclass(frozen=True, kw_only=True)
class Step:
    time: int
    """In nanoseconds since 1970."""
    text: str
    rule: str = ""
    arithmetic: str = ""


@dataclass(frozen=True, kw_only=True)
class Story:
    order_id: str
    client_order_id: str
    member: str
    series: str
    steps: list[Step]
    outcome: str


def find(journal: Journal, name: str, member: str) -> Message:
    """The terms of the order with this exchange id or, failing that, this client order id."""
    by_client_id: list[Message] = []
    for _, entry in entries(journal):
        for terms in orders_in(entry):
            if member in ("", terms.member) and terms.order_id == name:
                return terms
            # A refusal for reusing an id is not what somebody who gives that id means.
            if member in ("", terms.member) and terms.client_order_id == name and not _is_duplicate(entry):
                by_client_id.append(terms)
    owners = sorted({terms.member for terms in by_client_id})
    if len(owners) > 1:
        raise NoSuchOrder(
            f"{', '.join(owners[:10])} each have an order {name[:64]!r}; say whose with --member"
        )
    if not by_client_id:
        raise NoSuchOrder(f"the journal has no order {name[:64]!r}{f' of {member}' if member else ''}")
    return by_client_id[-1]


def tell(journal: Journal, name: str, member: str = "") -> Story:
    """Raises `NoSuchOrder`."""
    terms = find(journal, name, member)
    teller = _Teller(terms.order_id)
    for _, entry in entries(journal):
        teller.read(entry)
        if teller.is_over or len(teller.steps) >= MAX_STEPS:
            break
    who = {"order_id": terms.order_id, "client_order_id": terms.client_order_id, "member": terms.member}
    return Story(**who, series=terms.series, steps=teller.steps, outcome=teller.outcome())


class _Teller:
    def __init__(self, order_id: str) -> None:
        self.steps: Final[list[Step]] = []
        self.is_over = False
        self._id: Final = order_id
        self._model: Final = Model()
        self._order: Interest | None = None
        self._shares: Final[dict[str, int]] = {}  # of each auction's contra order
        self._sharing: tuple[object, Sharing] | None = None
        self._away = ""

    def read(self, entry: Entry) -> None:
        command_kind, command = command_of(entry)
        is_entered = any(terms.order_id == self._id for terms in orders_in(entry))
        if command_kind == "new_auction" and command.contras:
            has_share = command.mechanism in (types.MECHANISM_PIM, types.MECHANISM_FACILITATION)
            self._shares[command.contras[0].order_id] = command.share if has_share else 0
        for stored in entry.events:
            kind, event = unwrap(stored)
            self._see(kind, event, stored, is_entered)
            self._model.fold(kind, event, command)
            self._order = self._order or self._model.orders.get(self._id)
        self._sharing = None
        for order in self._model.take_finished():
            self._shares.pop(order.name, None)
            self.is_over = self.is_over or order is self._order
        self.is_over = self.is_over or (is_entered and self._order is None)

    def outcome(self) -> str:
        order = self._order
        if order is None:
            return "It was rejected."
        sizes = {"filled": order.filled, "cancelled": order.cancelled, "open": order.open, "away": order.away}
        parts = ", ".join(f"{size} {name}" for name, size in sizes.items() if size)
        if len(self.steps) >= MAX_STEPS:
            return f"The story is cut short after {MAX_STEPS:,} steps, with {parts}."
        return f"{'In the end' if self.is_over else 'So far'}: {parts}."

    def _see(self, kind: str, event: Message, stored: Message, is_entered: bool) -> None:
        order = self._order
        if kind in ("trade", "spread_trade"):
            arithmetic = self._arithmetic(event) if order is not None and kind == "trade" else ""
            if self._id in (event.buyer.order_id, event.seller.order_id):
                self._add(event, stored, arithmetic)
        elif getattr(event, "order_id", "") == self._id and (order is not None or is_entered):
            if order is None or event.member == order.member:  # another member may have named its id
                self._add(event, stored, "")
        elif kind == "rejected" and is_entered:
            self._add(event, stored, "")
        elif order is not None and event is not None and event.series == order.series:
            is_its_auction = kind == "auction_ended" and event.order_id == order.terms.auction_id
            if kind in _SURROUNDINGS or is_its_auction:
                self._add(event, stored, "")

    def _add(self, event: Message, stored: Message, arithmetic: str) -> None:
        """The away market is given whenever it has changed since the step before."""
        if (
            event.series
            and not is_strategy(event.series)
            and (away := self._abbo(event.series)) != self._away
        ):
            self._away = away
            self.steps.append(Step(time=event.time, text=away))
        text = worded(stored, event.series if self._order is None else self._order.series)
        self.steps.append(Step(time=event.time, text=text, rule=event.rule, arithmetic=arithmetic))
        if stored.HasField("accepted") and (text := restated(event)):
            self.steps.append(Step(time=event.time, text=text))

    def _abbo(self, series: str) -> str:
        sides = []
        for sign, name in ((SELL, "bid"), (BUY, "offer")):
            quotes = [
                each
                for each in self._model.sides[series, sign].away.values()
                if self._model.is_protected(each)
            ]
            best = min((sign * each.price for each in quotes), default=0)
            venues = ", ".join(f"{each.left} at {each.venue}" for each in quotes if sign * each.price == best)
            sides.append(f"{name} {dollars(sign * best)} ({venues})" if quotes else f"no {name}")
        return f"The best away prices in {series}: {sides[0]}, {sides[1]}."

    def _arithmetic(self, trade: Message) -> str:
        model, order = self._model, self._order
        if trade.buyer.liquidity == types.LIQUIDITY_OPENING:
            return at_the_opening(model, trade, order) if order is not None and order.is_held else ""
        sign, first = (SELL, trade.buyer) if trade.buyer.liquidity in _INITIATING else (BUY, trade.seller)
        if trade.mechanism in (types.MECHANISM_CUSTOMER_CROSS, types.MECHANISM_QCC):
            return ""
        key = (trade.series, first.member, first.order_id, trade.price)
        maker = model.party(trade, sign)
        if (
            self._sharing is None
            or self._sharing[0] != key
            or self._sharing[1].left != first.open + trade.size
        ):
            agency = model.orders.get(first.order_id) if trade.mechanism else None
            sharing = (
                on_the_book(model, trade, sign, first.open + trade.size)
                if agency is None
                else in_an_auction(model, trade, sign, agency)
            )
            self._sharing = key, sharing
        return self._sharing[1].explain(
            trade, maker, self._shares.get(maker.name) if maker and trade.mechanism else None
        )


def _is_duplicate(entry: Entry) -> bool:
    return any(event.rejected.reason == types.REJECT_REASON_DUPLICATE_ID for event in entry.events)
