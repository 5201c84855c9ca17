"""Displayed prices that lock or cross an away market, or our own other side (Options 5 §3)."""

from typing import Final

from exchange.audit.findings import Check, Findings, Kind
from exchange.audit.model import Interest, Model
from exchange.audit.record import BUY, SELL, Message, dollars, is_strategy, sign_of


class Displays(Check):
    def __init__(self, model: Model, findings: Findings) -> None:
        super().__init__(model, findings)
        self._placed: Final[dict[str, Message]] = {}

    def on_booked(self, event: Message) -> None:
        if not is_strategy(event.series):
            self._check(event, self.model.placed(event), event.displayed)

    def on_legging_changed(self, event: Message) -> None:
        if event.size:
            self._check(event, self.model.sides[event.series, sign_of(event.side)].legging, event.price)

    def end_of_entry(self, command_kind: str) -> None:
        """No displayed price is ahead of its booked one, so the booked prices speak for both."""
        for series, event in self._placed.items():
            bids, offers = self.model.sides[series, BUY].levels, self.model.sides[series, SELL].levels
            if bids and offers and max(bids) >= min(offers):
                text = (
                    f"our own book has a bid of {dollars(max(bids))} and an offer of {dollars(min(offers))}"
                )
                self.findings.add(Kind.LOCK_OR_CROSS, event, text)
        self._placed.clear()

    def _check(self, event: Message, before: Interest | None, price: int) -> None:
        """Only a new price counts. If an away market moves into an old one, the fault is that market's."""
        self._placed[event.series] = event
        if price == 0 or (before is not None and before.is_booked and before.displayed == price):
            return
        sign = sign_of(event.side)
        side = self.model.sides[event.series, sign]
        for quote in side.away.values():
            if self.model.is_protected(quote) and sign * price >= sign * quote.price:
                resting = (each for level in side.levels.values() for each in level)
                joins = any(each.displayed == price and each is not before for each in resting)
                what = f"{'a bid' if sign == BUY else 'an offer'} of {event.order_id or event.member}"
                text = f"{what} showed {dollars(price)}, against {quote.venue}'s {dollars(quote.price)}"
                self.findings.add(
                    Kind.LOCK_OR_CROSS, event, text, "it joined a price that we displayed" if joins else ""
                )
