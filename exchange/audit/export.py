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
        # All text is quoted, so that no separator of another locale can start a cell inside it.
        self._writer: Final = None if file is None else csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        self.add(*columns.split(","))

    def add(self, *cells: object) -> None:
        if self._writer is not None:
            self._writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in cells])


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
        is_market = terms.order_type == types.ORDER_TYPE_MARKET
        self._orders.add(
            *(order.name, terms.client_order_id, order.member, moment(order.accepted), terms.series),
            *(word(types.Side, terms.side), terms.size, "" if is_market else dollars(terms.price)),
            word(types.OrderType, terms.order_type),
            word(types.TimeInForce, terms.time_in_force),
            word(types.Routing, terms.routing),
            word(types.Capacity, terms.capacity),
            *(terms.account, status or _status(order), order.filled, order.open, order.away, order.cancelled),
        )

    def on_trade(self, trade: Message) -> None:
        for sign, party in ((BUY, trade.buyer), (SELL, trade.seller)):
            self._execution(trade, party, trade, sign, party.fee + party.marketing_fee)

    def on_spread_trade(self, trade: Message) -> None:
        """A row for each leg. The fee for all of them is on the first."""
        for sign, party in ((BUY, trade.buyer), (SELL, trade.seller)):
            for at, leg in enumerate(trade.legs):
                self._execution(
                    trade, party, leg, sign if leg.side == types.SIDE_BUY else -sign, 0 if at else party.fee
                )

    def on_filled_away(self, fill: Message) -> None:
        order = self._model.orders.get(fill.order_id)
        self._executions.add(
            *(moment(fill.time), fill.route_id, fill.order_id, fill.member, fill.series),
            *(word(types.Side, fill.side), fill.size, dollars(fill.price), fill.venue, "ROUTED"),
            *("" if order is None else word(types.Capacity, order.capacity), dollars(fill.fee), fill.rule),
        )

    def _execution(self, trade: Message, party: Message, lot: Message, sign: int, fee: int) -> None:
        first = trade.series.partition(",")[0].rpartition(":")[2]
        self._executions.add(
            *(
                moment(trade.time),
                f"{root_of(first)}-{trade.number}",
                party.order_id,
                party.member,
                lot.series,
            ),
            *("BUY" if sign == BUY else "SELL", lot.size, dollars(lot.price), ""),
            *(
                word(types.Liquidity, party.liquidity),
                word(types.Capacity, party.capacity),
                dollars(fee),
                trade.rule,
            ),
        )


def _status(order: Interest) -> str:
    if order.open > 0 or order.away > 0:
        return "OPEN"
    return "FILLED" if order.filled >= order.size else "CANCELLED"
