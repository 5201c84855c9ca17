"""Simulated Market Makers and customers, to give a served market some life."""

from collections import deque
from collections.abc import Container
from itertools import cycle, islice
from random import Random
from typing import Any, Final

from exchange.engine.commands import NewOrder, Quote
from exchange.engine.controls import MILLISECOND
from exchange.engine.opening.widths import PreMarket
from exchange.engine.prices import CENT
from exchange.engine.series import Series
from exchange.engine.terms import CancelReason, Capacity, Routing, Side, TradingState
from exchange.engine.views import Top
from exchange.service.draft import Draft
from exchange.service.entry import cancel_all
from exchange.service.sequencer import Sequencer

MARKET_MAKERS: Final = ("SIMULATED-MM1", "SIMULATED-MM2")
CUSTOMER: Final = "SIMULATED-CUSTOMER"
PERIOD: Final = 100 * MILLISECOND
REQUOTED: Final = 20
MAX_RESTING: Final = 200
LOOKED_OVER: Final = 200
OPENING_REACH: Final = 25 * CENT  # to each side: with rounding, still within the narrowest valid width
_IDLE: Final = (TradingState.EXPIRED, TradingState.CLOSED, TradingState.HALTED)


class Simulation:
    def __init__(self, sequencer: Sequencer, seed: int, listed: Container[str]) -> None:
        self._sequencer: Final = sequencer
        self._random: Final = Random(f"{seed}/simulation")
        self._series: Final = [each for name, each in sequencer.state.market.series.items() if name in listed]
        self._round: Final = cycle(self._series)
        self._orders: Final = deque(sequencer.state.ledger.by_member.get(CUSTOMER, ()))

    def start(self) -> None:
        self._sequencer.post(lambda draft: self._quote_in(draft, self._series))
        self._wait()

    def _wait(self) -> None:
        clock = self._sequencer.clock
        clock.call_at(clock.now() + PERIOD, lambda: self._sequencer.post(self._step))

    def _step(self, draft: Draft) -> None:
        chosen = self._random.sample(self._series, min(REQUOTED, len(self._series)))
        self._quote_in(draft, chosen)
        self._quote_in(draft, self._waiting_for_quotes(draft))
        for series in chosen[:1]:
            self._send_order(draft, series)
        self._wait()

    def _waiting_for_quotes(self, draft: Draft) -> list[Series]:
        """A part of the market at a time, so that no step holds up members' orders for long."""
        today = draft.state.market.business_date
        return [
            series
            for series in islice(self._round, min(LOOKED_OVER, len(self._series)))
            if series.state is TradingState.PREOPEN and not PreMarket(series, today).members
        ]

    def _quote_in(self, draft: Draft, chosen: list[Series]) -> None:
        """Each Market Maker joins the away market, or stands an increment or two behind it."""
        for series in chosen:
            top, grid = Top(series), series.options.increments
            for member in MARKET_MAKERS if _is_two_sided(series, top) else ():
                bid, offer = grid.floor(top.away_bid.price), -grid.floor(-top.away_offer.price)
                for _ in range(self._random.randrange(3)):
                    bid, offer = max(0, grid.below(bid)), grid.above(offer)
                if not series.is_open():  # it opens only with a Valid Width Quote
                    middle = (top.away_bid.price + top.away_offer.price) // 2
                    bid = max(bid, grid.floor(max(0, middle - OPENING_REACH)))
                    offer = min(offer, -grid.floor(-middle - OPENING_REACH))
                size = 5 * self._random.randint(1, 10)
                sides: dict[str, Any] = {"bid": bid, "bid_size": size, "offer": offer, "offer_size": size}
                draft.apply(Quote(member=member, series=series.symbol, cancel_if_repriced=True, **sides))

    def _send_order(self, draft: Draft, series: Series) -> None:
        top, random = Top(series), self._random
        if not _is_two_sided(series, top):
            return
        grid = series.options.increments
        limit = grid.floor(random.choice([top.away_bid.price, top.away_offer.price]))
        draft.state.orders_numbered += 1
        order = NewOrder(
            order_id=str(draft.state.orders_numbered),
            member=CUSTOMER,
            series=series.symbol,
            side=random.choice(list(Side)),
            size=random.choice([1, 2, 5, 10, 25, 100]),
            price=max(limit, grid.low),
            capacity=Capacity.PRIORITY_CUSTOMER,
            routing=random.choice(list(Routing)),
        )
        draft.apply(order)
        self._orders.append(order.order_id)
        if len(self._orders) > MAX_RESTING:
            cancel_all(draft, CUSTOMER, [self._orders.popleft()], CancelReason.REQUESTED, False)


def _is_two_sided(series: Series, top: Top) -> bool:
    trades = series.state not in _IDLE
    return trades and top.away_offer.size > 0 and top.away_bid.price < top.away_offer.price
