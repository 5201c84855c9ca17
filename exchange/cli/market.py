"""`exchange book` and `exchange watch`."""

import contextlib
import re
from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from exchange.cli import describe, describe_feeds
from exchange.cli.arguments import SYMBOL_OR_UNDERLYING, Names, chosen
from exchange.cli.connect import connected
from exchange.cli.describe import customers, lot, words
from exchange.cli.output import MISTAKE, AsJson, fail, note, say, say_json, table

if TYPE_CHECKING:
    from exchange_client import AwayMarket, Client, DepthItem, OrderFeedItem, Stream, TopOfBook


class Feed(StrEnum):
    TOP = "top"
    TRADES = "trades"
    ORDERS = "orders"
    DEPTH = "depth"
    SPREADS = "spreads"
    AWAY = "away"
    REPORTS = "reports"
    DROP_COPY = "drop-copy"


_WORDING: Final[dict[Feed, Callable[[Any], str]]] = {
    Feed.TOP: describe_feeds.top,
    Feed.TRADES: describe_feeds.trade_feed,
    Feed.DEPTH: describe_feeds.depth,
    Feed.ORDERS: describe_feeds.order_feed,
    Feed.SPREADS: describe_feeds.spread_feed,
    Feed.AWAY: describe_feeds.away_market,
    Feed.REPORTS: describe.report,
    Feed.DROP_COPY: describe.report,
}


def register(app: typer.Typer) -> None:
    app.command()(connected(book))
    app.command()(connected(watch))


def book(
    client: "Client",
    name: Annotated[
        str, typer.Argument(metavar=SYMBOL_OR_UNDERLYING, help="One series, or all those of an underlying.")
    ],
    depth: Annotated[bool, typer.Option("--depth", help="List quotes too, from the Depth feed.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show the market now: our best prices, each venue's, the NBBO and the displayed orders."""
    which = chosen([name])
    tops = sorted(client.tops(**which), key=lambda top: top.series)
    away = sorted(client.away_markets(**which), key=lambda market: (market.series, market.venue))
    items: list[Any] = (client.depth if depth else client.displayed_orders)(**which)
    if as_json:
        say_json({"tops": tops, "away_markets": away, "depth" if depth else "displayed_orders": items})
        return
    say(*(_one_series(tops[0], away) if len(tops) == 1 else _many_series(tops, away)))
    say(*(f"{top.series}  {describe.imbalance(top.imbalance)}" for top in tops if top.imbalance), "")
    say(*(_depth(items) if depth else _displayed(items)))


def watch(
    client: "Client",
    feed: Annotated[
        str,
        typer.Argument(
            metavar="[FEED]", help="top, trades, orders, depth, spreads, away, reports or drop-copy."
        ),
    ] = "top",
    names: Names = None,
    after: Annotated[
        str | None,
        typer.Option(
            metavar="SEQUENCE",
            help="Start after this item, or a position over partitions; 0 for all. Not for top or away.",
        ),
    ] = None,
    count: Annotated[int | None, typer.Option(metavar="N", min=1, help="Stop after this many items.")] = None,
    as_json: AsJson = False,
) -> None:
    """Follow a feed, an item to a line, until Ctrl-C. `exchange watch XYZ` is short for `watch top XYZ`."""
    with contextlib.suppress(KeyboardInterrupt):
        kind, names = _feed_and_names(client, feed, names or [])
        start = int(after) if after and re.fullmatch("[0-9]{1,19}", after) else after
        with _open(client, kind, names, start) as stream:
            note(f"Watching {kind}; Ctrl-C stops.")
            with contextlib.suppress(KeyboardInterrupt):
                for number, item in enumerate(stream, 1):
                    read = say_json(item) if as_json else say(_WORDING[kind](item))
                    if not read or number == count:
                        break
            if "," in (stream.position or ""):  # no item's own number can resume several partitions
                note(f"To go on from here: --after {stream.position}")


def _feed_and_names(client: "Client", first: str, names: list[str]) -> tuple[Feed, list[str]]:
    from exchange.text import suggest
    from exchange_client import NotFound

    with contextlib.suppress(ValueError):
        return Feed(first.lower()), names
    with contextlib.suppress(NotFound):
        if client.directory(**chosen([first])):
            return Feed.TOP, [first, *names]
    hint = suggest(first, [feed.value for feed in Feed])
    fail(f"{first[:40]!r} is not a feed, a listed series or an underlying{hint}", MISTAKE)


def _open(client: "Client", feed: Feed, names: list[str], after: int | str | None) -> "Stream[Any]":
    if feed in (Feed.REPORTS, Feed.DROP_COPY):
        if names:
            fail(f"{feed} cannot be filtered by series", MISTAKE)
        return (client.stream_reports if feed is Feed.REPORTS else client.stream_drop_copy)(after=after)
    resumable: dict[Feed, Callable[..., Stream[Any]]] = {
        Feed.TRADES: client.stream_trades,
        Feed.ORDERS: client.stream_order_feed,
        Feed.DEPTH: client.stream_depth,
        Feed.SPREADS: client.stream_spread_feed,
    }
    if feed in resumable:
        return resumable[feed](after=after, **chosen(names))
    if after is not None:
        fail(f"{feed} always starts from the present, so it takes no --after", MISTAKE)
    return (client.stream_tops if feed is Feed.TOP else client.stream_away_markets)(**chosen(names))


def _one_series(top: "TopOfBook", away: Sequence["AwayMarket"]) -> list[str]:
    rows = [
        ("Here", *(lot(side) + customers(side) for side in (top.bid, top.offer))),
        *((each.venue + _firmness(each), lot(each.bid), lot(each.offer)) for each in away),
        ("NBBO", lot(top.national_bid), lot(top.national_offer)),
    ]
    return [f"{top.series}  {describe.status(top.status)}", *table(("MARKET", ">BID", ">OFFER"), rows)]


def _many_series(tops: Sequence["TopOfBook"], away: Sequence["AwayMarket"]) -> list[str]:
    venues = sorted({market.venue for market in away})
    quotes = {(m.series, m.venue): f"{lot(m.bid)} / {lot(m.offer)}{_firmness(m)}" for m in away}
    rows = [
        (
            top.series,
            describe.status(top.status),
            f"{lot(top.bid)} / {lot(top.offer)}",
            *(quotes.get((top.series, venue)) for venue in venues),
            f"{lot(top.national_bid)} / {lot(top.national_offer)}",
        )
        for top in tops
    ]
    return table(("SERIES", "STATE", "HERE", *venues, "NBBO"), rows)


def _firmness(market: "AwayMarket") -> str:
    return "" if market.firm else " (non-firm)"


def _displayed(items: Sequence["OrderFeedItem"]) -> list[str]:
    """A ladder for each series, with the highest price on top."""
    shown = [(item.series, item.displayed) for item in items if item.displayed]
    shown.sort(key=lambda pair: (pair[0], -pair[1].price))
    rows = [(s, words(o.side), o.size, o.price, words(o.capacity), o.order_id, o.member) for s, o in shown]
    heads = ("SERIES", "SIDE", ">SIZE", ">PRICE", "CAPACITY", ">ORDER", "MEMBER")
    return table(heads, rows) if rows else ["No displayed orders."]


def _depth(items: Sequence["DepthItem"]) -> list[str]:
    from exchange_client import DepthBook

    folded = DepthBook(items)
    rows = [
        (series, words(entry.side), entry.size, entry.price, "quote" if entry.is_quote else "order")
        for series in sorted({item.series for item in items})
        for entry in (*reversed(folded.entries(series, "SELL")), *folded.entries(series, "BUY"))
    ]
    return table(("SERIES", "SIDE", ">SIZE", ">PRICE", "KIND"), rows) if rows else ["Nothing is displayed."]
