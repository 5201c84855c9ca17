"""Trades at a price worse than an away market's (Options 5 §2)."""

from typing import Final

from exchange.audit.findings import Check, Findings, Kind
from exchange.audit.model import AwaySide, Interest, Model
from exchange.audit.record import BUY, SELL, Message, dollars, is_strategy, sign_of
from exchange.v1 import types_pb2 as types

_PIM: Final = "a PIM, whose price was guaranteed at entry"


class TradeThroughs(Check):
    def __init__(self, model: Model, findings: Findings) -> None:
        super().__init__(model, findings)
        self._after_stock: Final[set[str]] = set()

    def on_trade(self, trade: Message) -> None:
        if trade.buyer.order_id in self._after_stock:
            return
        parties = {sign: self.model.party(trade, sign) for sign in (BUY, SELL)}
        is_iso = any(
            each is not None and each.terms is not None and each.terms.iso for each in parties.values()
        )
        for sign, party in parties.items():
            is_leg = party is not None and party.series != trade.series
            for quote in self._better(trade.series, sign, trade.price):
                if is_leg:
                    exception = self._for_leg(trade.series, trade.price, quote, [party])
                elif is_iso:
                    exception = "an ISO"
                elif trade.mechanism == types.MECHANISM_PIM:
                    exception = _PIM
                else:
                    exception = self._crossed(party)
                self._add(trade, trade.series, trade.price, quote, exception)

    def on_spread_trade(self, trade: Message) -> None:
        if trade.buyer.order_id in self._after_stock:
            return
        parties = [self.model.party(trade, sign) for sign in (BUY, SELL)]
        for leg in trade.legs:
            for quote in self._better(leg.series, BUY, leg.price) + self._better(leg.series, SELL, leg.price):
                exception = self._for_leg(leg.series, leg.price, quote, parties)
                self._add(trade, leg.series, leg.price, quote, exception or _guaranteed(trade, parties))

    def on_stock_pending(self, event: Message) -> None:
        """The option trade is agreed now, and only reported when the stock is done."""
        order = self.model.orders.get(event.order_id)
        if order is not None and not is_strategy(event.series):
            for quote in self._better(event.series, sign_of(order.terms.side), order.limit):
                self._add(event, event.series, order.limit, quote, "")

    def on_stock_settled(self, event: Message) -> None:
        self._after_stock.add(event.order_id)

    def end_of_entry(self, command_kind: str) -> None:
        self._after_stock.clear()

    def _better(self, series: str, sign: int, price: int) -> list[AwaySide]:
        side = self.model.sides.get((series, sign))
        return (
            []
            if side is None
            else [each for each in side.away.values() if each.size and sign * each.price < sign * price]
        )

    def _for_leg(self, series: str, price: int, quote: AwaySide, parties: list[Interest | None]) -> str:
        if _forbid_it(parties):
            return ""
        is_near = abs(price - quote.price) <= self.model.setting(series, "leg_trade_through")
        return "a leg of a Complex Order, within the limit" if is_near else ""

    def _crossed(self, party: Interest | None) -> str:
        """Resting interest keeps its price while the best away quote, whosever it is, crosses its display."""
        if party is None or not party.is_booked or not party.displayed:
            return ""
        crossing = self._better(party.series, party.sign, party.displayed)
        return (
            "an away quote had crossed our displayed price"
            if any(map(self.model.is_protected, crossing))
            else ""
        )

    def _add(self, event: Message, series: str, price: int, quote: AwaySide, exception: str) -> None:
        if not quote.firm or quote.venue in self.model.non_firm:
            exception = "the away quote was non-firm"
        elif quote.left <= 0:
            exception = "we had routed for the away quote's full size"
        traded = f"{event.size} traded in {series} at {dollars(price)}"
        text = f"{traded}, through {quote.venue}'s {dollars(quote.price)}"
        self.findings.add(Kind.TRADE_THROUGH, event, text, exception)


def _forbid_it(parties: list[Interest | None]) -> bool:
    return any(party is not None and party.terms.do_not_trade_through for party in parties)


def _guaranteed(trade: Message, parties: list[Interest | None]) -> str:
    """Only the Counter-Side Order fills a complex PIM beyond the legs' limit; a response does not."""
    with_contra = types.LIQUIDITY_CONTRA in (trade.buyer.liquidity, trade.seller.liquidity)
    return _PIM if trade.mechanism == types.MECHANISM_PIM and with_contra and not _forbid_it(parties) else ""
