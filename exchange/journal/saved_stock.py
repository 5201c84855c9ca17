"""Stock quotes, and stock legs that await the broker-dealer, in a snapshot and back."""

from typing import Final

from exchange.engine.auctions.state import Match, StockOrder
from exchange.engine.market import Market
from exchange.engine.roles import Roles
from exchange.journal.codec import Fields, Reader, Writer, builder
from exchange.v1.commands_pb2 import Command
from exchange.v1.snapshot_pb2 import Snapshot

_write_quote: Final = Writer(Command.StockQuote.DESCRIPTOR)
_build_quote: Final = builder(Command.StockQuote.DESCRIPTOR)
_order_fields: Final = Writer(Snapshot.StockOrder.DESCRIPTOR, without=("matches",))
_read_order: Final = Reader(Snapshot.StockOrder.DESCRIPTOR, without=("matches", "stuck"))
_match_fields: Final = Writer(Snapshot.Match.DESCRIPTOR, without=("first", "second"))
_read_roles: Final = Reader(Snapshot.Roles.DESCRIPTOR)


def write_stock(market: Market) -> Fields:
    return {
        "stock_quotes": [_write_quote(market.stock_quotes[name]) for name in sorted(market.stock_quotes)],
        "stock_orders": [
            {**_order_fields(sent), "matches": [_write_match(match) for match in sent.matches]}
            for sent in market.stock_orders.values()
        ],
    }


def restore_stock(market: Market, snapshot: Snapshot) -> None:
    market.stock_quotes.update((quote.underlying, _build_quote(quote)) for quote in snapshot.stock_quotes)
    for saved in snapshot.stock_orders:
        sent = market.stock_orders[saved.stock_id] = StockOrder(**_read_order(saved))
        sent.stuck = saved.stuck
        sent.matches.extend(_match(market, match) for match in saved.matches)


def _write_match(match: Match) -> Fields:
    return {**_match_fields(match), "first": match.first.order_id, "second": match.second.order_id}


def _match(market: Market, saved: Snapshot.Match) -> Match:
    first, second = market.orders[saved.first], market.orders[saved.second]
    return Match(first, second, saved.size, saved.price, list(saved.legs), Roles(**_read_roles(saved.roles)))
