"""What a server says when it starts."""

from typing import Final

from exchange.engine.record import COMPILED
from exchange.journal.replicated.index import PLACE_IN_STREAM
from exchange.service.sample import SAMPLE_SERIES
from exchange.service.server import Launch, Server

INTERPRETED: Final = (
    "The engine is interpreted, because it was built without a C compiler: same results, slower."
)


def banner(server: Server, launch: Launch) -> list[str]:
    exchange, sequencer = server.exchange, server.exchange.sequencer
    market = sequencer.state.market
    venues = [
        connection.adapter if connection.adapter.endswith(name) else f"{name} ({connection.adapter})"
        for name, connection in exchange.desk.connections.items()
    ]
    broker = exchange.stock_desk.broker
    lines = [
        f"{len(market.series):,} series on {market.business_date}. Venues: {', '.join(venues) or 'none'}.",
        f"Stock legs go to {broker.adapter}." if broker else "There is no broker-dealer, so no stock legs.",
        _whereabouts(launch, len(market.orders)),
        *(f"Recovery: {notice}" for notice in exchange.notices),
        *(f"Settings: {notice}" for notice in exchange.settings_notices),
    ]
    if launch.settings.journal.replication is None and sequencer.store.memo(PLACE_IN_STREAM):
        lines.append("This folder was a copy of a stream. It now goes its own way, and cannot rejoin.")
    if exchange.partitions.others:
        lines.append(f"This is partition {exchange.partitions.ours}; there are {exchange.partitions.count}.")
    if exchange.schedule is not None:
        lines.append(exchange.schedule.describe())
    if not sequencer.roster.has_tokens():
        lines.append("No tokens are set, so whoever can connect may act as any member.")
    if exchange.listing.is_sample:
        lines.append(f"XYZ is made up. Try: exchange order buy 5 {SAMPLE_SERIES} 1.15 --route FIND")
    return lines if COMPILED else [*lines, INTERPRETED]


def _whereabouts(launch: Launch, open_orders: int) -> str:
    if (replication := launch.settings.journal.replication) is not None:
        stream = replication.stream_of(launch.settings.server.partition)
        return f"Leading. The journal is the stream {stream}, with {open_orders:,} open orders."
    if launch.data:
        return f"The journal is in {launch.data}, with {open_orders:,} open orders."
    return "This server keeps nothing: without --data, all is gone when it stops."
