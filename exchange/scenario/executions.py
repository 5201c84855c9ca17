"""One party's side of a trade, here or away."""

from typing import NamedTuple

from exchange.engine.complex.events import SpreadTrade
from exchange.engine.events import Event, Trade
from exchange.engine.route_events import FilledAway
from exchange.engine.terms import Liquidity


class Execution(NamedTuple):
    name: str
    """The order's id, or the Market Maker's name for a quote."""
    member: str
    execution_id: str
    series: str
    size: int
    liquidity: Liquidity
    fee: int
    marketing_fee: int = 0


def executions(event: Event) -> list[Execution]:
    if isinstance(event, FilledAway):
        where = event.route_id, event.series, event.size
        return [Execution(event.order_id, event.member, *where, Liquidity.ROUTED, event.fee)]
    if not isinstance(event, Trade | SpreadTrade):
        return []
    where = f"trade {event.number}", event.series, event.size
    return [
        Execution(p.order_id or p.member, p.member, *where, p.liquidity, p.fee, p.marketing_fee)
        for p in (event.buyer, event.seller)
    ]
