"""Orders and executions as CSV that is safe to open in a spreadsheet."""

import csv
from typing import Final, TextIO

from exchange.audit.model import Interest, Model
from exchange.audit.record import BUY, SELL, Message, dollars, moment, root_of, word
from exchange.v1 import types_pb2 as types

ORDER_COLUMNS: Final = (
    "order_id,client_order_id,member,time,series,side,size,price,order_type,time_in_force,routing,capacity,"
    "account,status,filled,open,away,cancelled"
)
EXECUTION_COLUMNS: Final = (
    "time,trade,order_id,member,series,side,size,price,venue,liquidity,capacity,fee,rule"
)
_FORMULA_STARTS: Final = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


class Sheet:
    def __init__(self, file: TextIO | None, columns: str) -> None:
        self._columns: Final = columns.split(",")
        # All text is quoted, so that no separator of another locale can start a cell inside it.
        self._writer: Final = None if file is None else csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        self.add(**{column: column for column in self._columns})

    def add(self, **cells: object) -> None:
        if self._writer is not None:
            row = [cells[column] for column in self._columns]
            self._writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])


def _as_text(text: str) -> str:
    """A spreadsheet runs what starts like a formula, even after blanks. An apostrophe makes it text."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text[:1] in ("\t", "\r", "\n") else text


class Export:
    """An order is written when it finishes, and those still open come last."""

    def __init__(self, model: Model, orders: TextIO | None, executions: TextIO | None) -> None:
        self._model: Final = model
        self._orders: Final = Sheet(orders, ORDER_COLUMNS)
        self._executions: Final = Sheet(executions, EXECUTION_COLUMNS)

    def order(self, order: Interest, status: str = "") -> None:
        terms = order.terms
        self._orders.add(
            order_id=order.name,
            client_order_id=terms.client_order_id,
            member=order.member,
            time=moment(order.accepted),
            series=terms.series,
            side=word(types.Side, terms.side),
            size=terms.size,
            price="" if terms.order_type == types.ORDER_TYPE_MARKET else dollars(terms.price),
            order_type=word(types.OrderType, terms.order_type),
            time_in_force=word(types.TimeInForce, terms.time_in_force),
            routing=word(types.Routing, terms.routing),
            capacity=word(types.Capacity, terms.capacity),
            account=terms.account,
            status=status or _status(order),
            filled=order.filled,
            open=order.open,
            away=order.away,
            cancelled=order.cancelled,
        )

    def on_trade(self, trade: Message) -> None:
        for sign, party in ((BUY, trade.buyer), (SELL, trade.seller)):
            self._execution(trade, party, trade, sign, party.fee + party.marketing_fee)

    def on_spread_trade(self, trade: Message) -> None:
        """A row for each leg. The fee for all of them is on the first."""
        for sign, party in ((BUY, trade.buyer), (SELL, trade.seller)):
            for at, leg in enumerate(trade.legs):
                leg_sign = sign if leg.side == types.SIDE_BUY else -sign
                self._execution(trade, party, leg, leg_sign, 0 if at else party.fee)

    def on_filled_away(self, fill: Message) -> None:
        order = self._model.orders.get(fill.order_id)
        self._executions.add(
            time=moment(fill.time),
            trade=fill.route_id,
            order_id=fill.order_id,
            member=fill.member,
            series=fill.series,
            side=word(types.Side, fill.side),
            size=fill.size,
            price=dollars(fill.price),
            venue=fill.venue,
            liquidity="ROUTED",
            capacity="" if order is None else word(types.Capacity, order.capacity),
            fee=dollars(fill.fee),
            rule=fill.rule,
        )

    def _execution(self, trade: Message, party: Message, lot: Message, sign: int, fee: int) -> None:
        first_leg = trade.series.partition(",")[0].rpartition(":")[2]
        self._executions.add(
            time=moment(trade.time),
            trade=f"{root_of(first_leg)}-{trade.number}",
            order_id=party.order_id,
            member=party.member,
            series=lot.series,
            side="BUY" if sign == BUY else "SELL",
            size=lot.size,
            price=dollars(lot.price),
            venue="",
            liquidity=word(types.Liquidity, party.liquidity),
            capacity=word(types.Capacity, party.capacity),
            fee=dollars(fee),
            rule=trade.rule,
        )


def _status(order: Interest) -> str:
    if order.open > 0 or order.away > 0:
        return "OPEN"
    return "FILLED" if order.filled >= order.size else "CANCELLED"
