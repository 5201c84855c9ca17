"""What the public may know of a series."""

from exchange.engine.series import Series
from exchange.engine.symbols import parse_symbol
from exchange.engine.views import Top
from exchange.journal.codec import Fields
from exchange.service.feeds.items import our_lot, sale, status_of
from exchange.service.feeds.publisher import Publisher
from exchange.service.latest import Key
from exchange.v1 import market_data_pb2

_OTHER_LOTS = ("away_bid", "away_offer", "national_bid", "national_offer")


def series_info(series: Series) -> Fields:
    contract = parse_symbol(series.symbol)
    return {
        "series": series.symbol,
        "root": contract.root,
        "underlying": series.options.underlying,
        "expiry": series.expiry,
        "right": market_data_pb2.RIGHT_CALL if contract.right == "C" else market_data_pb2.RIGHT_PUT,
        "strike": contract.strike,
        "increments": series.options.increments.name,
        "status": status_of(series)._asdict(),
    }


def top_of_book(publisher: Publisher, series: Series) -> dict[Key, Fields]:
    top = Top(series)
    fields: Fields = {"series": series.symbol, "status": status_of(series)._asdict()}
    fields.update(bid=our_lot(top.bid), offer=our_lot(top.offer))
    for name in _OTHER_LOTS:
        lot = getattr(top, name)
        fields[name] = {"size": lot.size, "price": lot.price}
    if trade := publisher.state.last_trades.get(series.symbol):
        fields["last_trade"] = sale(trade)
    if imbalance := publisher.imbalances.get(series.symbol):
        fields["imbalance"] = imbalance.body
    return {(series.symbol, ""): fields}


def away_markets(series: Series) -> dict[Key, Fields]:
    """A venue's bid is what it holds out to our offers, with its sign turned."""
    markets = {}
    for bid, offer in zip(series.offers.away.offers, series.bids.away.offers, strict=True):
        quote = {
            "series": series.symbol,
            "bid": -bid.price if bid.size else 0,
            "bid_size": bid.size,
            "offer": offer.price if offer.size else 0,
            "offer_size": offer.size,
            "non_firm": not (offer.firm and offer.venue.is_firm()),
        }
        markets[series.symbol, offer.venue.name] = {"venue": offer.venue.name, "quote": quote}
    return markets
