"""Everything that a snapshot and the batches after it restore."""

from typing import Final

from exchange.engine.complex.events import LeggedIn, SpreadTrade
from exchange.engine.complex.notation import root_of
from exchange.engine.engine import Engine, market_of
from exchange.engine.events import Event, Trade
from exchange.engine.terms import Liquidity
from exchange.journal.codec import Fields
from exchange.journal.ledger import Ledger
from exchange.v1 import journal_pb2

__all__ = ["State", "root_of", "trade_id"]


class State:
    def __init__(self) -> None:
        self.position = 0
        self.orders_numbered = 0
        self.date_pinned = False
        self.members: Final[dict[str, journal_pb2.StoredMember]] = {}
        self.last_trades: Final[dict[str, Fields]] = {}
        self.engine: Final = Engine()
        self.market: Final = market_of(self.engine)
        self.ledger: Final = Ledger()

    def fold(self, event: Event) -> None:
        """Take in a recorded event. The engine is not involved."""
        self.ledger.fold(event)
        if type(event) is Trade:
            self.last_trades[event.series] = {
                "series": event.series,
                "time": event.time,
                "trade_id": trade_id(event),
                "size": event.size,
                "price": event.price,
                "opening": event.buyer.liquidity is Liquidity.OPENING,
                "mechanism": int(event.mechanism or 0),
            }

    def administer(self, entry: journal_pb2.Entry) -> None:
        """Take in an entry that is not for the engine."""
        kind = entry.WhichOneof("input")
        if kind == "put_member":
            stored = self.members[entry.put_member.member.name] = journal_pb2.StoredMember()
            stored.CopyFrom(entry.put_member)  # a reference would keep the whole batch in memory
        elif kind == "remove_member":
            self.members.pop(entry.remove_member, None)
        elif kind == "pin_date":
            self.date_pinned = entry.pin_date


def trade_id(trade: Trade | SpreadTrade | LeggedIn) -> str:
    return f"{root_of(trade.series)}-{trade.number}"
