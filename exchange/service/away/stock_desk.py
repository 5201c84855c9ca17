"""The stock desk: it sends the broker-dealer committed stock legs, and hears its answers or its silence."""

import logging
from collections.abc import Iterable
from functools import partial
from typing import Final, Protocol

from exchange.engine.auctions.commands import StockOverdue, StockReply
from exchange.engine.auctions.events import StockSent, StockStuck
from exchange.engine.auctions.state import StockOrder as OpenOrder
from exchange.engine.controls import StockQuote
from exchange.engine.events import Rejected
from exchange.engine.terms import Side
from exchange.service.draft import Draft
from exchange.service.sequencer import Sequencer
from venues import StockAnswer, StockOrder

log: Final = logging.getLogger(__name__)


class BrokerConnection(Protocol):
    """The way to the broker-dealer. No method blocks or raises."""

    @property
    def adapter(self) -> str: ...

    def send(self, order: StockOrder) -> None: ...

    def reconcile(self, order: StockOrder) -> None: ...


class StockDesk:
    def __init__(self, sequencer: Sequencer, timeout: int) -> None:
        self.sequencer: Final = sequencer
        self.broker: BrokerConnection | None = None
        self._waiting: Final = sequencer.state.market.stock_orders
        self._timeout: Final = timeout
        # The journal's id keeps a new exchange's orders from being taken for an old one's.
        self._prefix: Final = f"{sequencer.store.journal_id}-"
        sequencer.on_commit.append(self._on_commit)

    def broker_id(self, stock_id: str) -> str:
        return self._prefix + stock_id

    def open_order(self, either_id: str) -> OpenOrder | None:
        return self._waiting.get(either_id.removeprefix(self._prefix))

    def reconcile(self, stock_ids: Iterable[str]) -> None:
        """For those that an earlier run may or may not have sent."""
        for stock_id in stock_ids:
            self._contact(stock_id, is_new=False)
            self._expect_answer(stock_id)

    def hear(self, answer: StockAnswer, draft: Draft) -> None:
        sent = self.open_order(answer.order_id) if answer.order_id.startswith(self._prefix) else None
        if sent is None:
            details = {"stock_id": answer.order_id, "executed": answer.executed}
            log.log(
                logging.WARNING if answer.executed else logging.DEBUG,
                "answer for no open stock order",
                extra=details,
            )
        else:
            draft.apply(StockReply(stock_id=sent.stock_id, executed=answer.executed, text=answer.reason))

    def _on_commit(self, draft: Draft) -> None:
        for _, events in draft.steps if self._waiting else ():
            for event in events:
                if isinstance(event, StockSent):
                    self._send(event.stock_id)
                elif isinstance(event, StockStuck):
                    log.error("stock order stuck", extra={"stock_id": event.stock_id})
                    self._contact(event.stock_id, is_new=False)

    def _send(self, stock_id: str) -> None:
        if self.broker is None:  # its orders have rested since a run that had one
            answer = StockAnswer(
                order_id=self.broker_id(stock_id), executed=False, reason="there is no broker-dealer"
            )
            self.sequencer.post(partial(self.hear, answer))
        else:
            self._contact(stock_id, is_new=True)
            self._expect_answer(stock_id)

    def _contact(self, stock_id: str, *, is_new: bool) -> None:
        """An order is sent once, by the commit that made it. From then on it is only asked about."""
        sent = self._waiting.get(stock_id)
        if sent is not None and self.broker is not None:
            order = StockOrder(
                id=self.broker_id(stock_id),
                underlying=sent.stock,
                side="buy" if sent.side is Side.BUY else "sell",
                shares=sent.shares,
                price=sent.price,
            )
            (self.broker.send if is_new else self.broker.reconcile)(order)

    def _expect_answer(self, stock_id: str) -> None:
        def report(draft: Draft) -> None:
            if stock_id in self._waiting and not self._waiting[stock_id].stuck:
                draft.apply(StockOverdue(stock_id=stock_id))

        clock = self.sequencer.clock
        clock.call_at(clock.now() + self._timeout, lambda: self.sequencer.post(report))


def apply_quotes(quotes: Iterable[StockQuote], draft: Draft) -> list[Rejected]:
    return [event for quote in quotes for event in draft.apply(quote) if isinstance(event, Rejected)]
