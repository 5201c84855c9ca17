"""The exchange as a broker-dealer's adapter sees it. As with a venue's, nothing that it passes is trusted."""

from collections.abc import Iterable
from typing import Final

from exchange.engine import controls
from exchange.engine.symbols import canonical
from exchange.service.away.link import MAX_WAITING_ANSWERS, BaseLink, checked_number
from exchange.service.away.stock_desk import StockDesk, apply_quotes
from exchange.service.draft import Draft
from exchange.service.refusal import MAX_ID, MAX_NOTE
from venues import StockAnswer, StockQuote

MAX_WAITING_QUOTES: Final = 100_000


class StockLink(BaseLink):
    def __init__(self, name: str, desk: StockDesk) -> None:
        super().__init__(name, desk.sequencer)
        self._desk: Final = desk
        self._quotes: dict[str, controls.StockQuote] = {}
        self._answers: dict[str, StockAnswer] = {}

    def publish(self, quotes: Iterable[StockQuote]) -> None:
        sound = {}
        try:
            for quote in quotes:
                bid, offer = checked_number(quote.bid), checked_number(quote.offer)
                name = str(canonical(quote.underlying))[:MAX_ID]
                sound[name] = controls.StockQuote(underlying=name, bid=bid, offer=offer)
        except Exception as error:
            self.complain(f"its quotes could not be read: {error!r}")
        with self._lock:
            if sound and len(self._quotes) < MAX_WAITING_QUOTES:
                self._ask_for_delivery()
                self._quotes.update(sound)

    def answer(self, answer: StockAnswer) -> None:
        try:
            checked = _checked_answer(answer)
        except Exception as error:
            self.complain(f"an answer is malformed, so its stock order stays open: {error!r}")
            return
        with self._lock:
            if len(self._answers) < MAX_WAITING_ANSWERS:
                self._ask_for_delivery()
                self._answers.setdefault(checked.order_id, checked)

    def _ask_for_delivery(self) -> None:
        if not (self._quotes or self._answers):
            self._post(self._deliver)

    def _deliver(self, draft: Draft) -> None:
        with self._lock:
            quotes, answers, self._quotes, self._answers = self._quotes, self._answers, {}, {}
        listed = {options.underlying for options in draft.state.market.classes.values()}
        for rejected in apply_quotes([quotes[name] for name in quotes if name in listed], draft):
            self.complain(rejected.text)
        for answer in answers.values():
            self._desk.hear(answer, draft)


def _checked_answer(answer: StockAnswer) -> StockAnswer:
    """Only a real `bool` will do, since "no" is true."""
    if not (isinstance(answer.order_id, str) and isinstance(answer.executed, bool)):
        raise ValueError("it needs a text order_id, and True or False for executed")
    reason = str(answer.reason)[:MAX_NOTE].encode(errors="replace").decode()
    return StockAnswer(order_id=answer.order_id[:MAX_NOTE], executed=answer.executed, reason=reason)
