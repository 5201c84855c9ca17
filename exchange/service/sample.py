"""A small made-up market, for a server that is given no other."""

from typing import Final

from exchange.engine.prices import price
from venues import Quote
from venues.chain import Chain, ChainClass

SAMPLE_SERIES: Final = "XYZ350119C00050000"
_PRICES: Final = {
    "XYZ350119C00045000": ("5.10", "5.30"),
    SAMPLE_SERIES: ("1.00", "1.12"),
    "XYZ350119C00055000": ("0.20", "0.26"),
    "XYZ350119P00045000": ("0.15", "0.21"),
    "XYZ350119P00050000": ("0.95", "1.07"),
    "XYZ350119P00055000": ("5.05", "5.25"),
}


def sample_chain() -> Chain:
    """Its sizes are 1, which leaves each simulated venue to display its own."""
    quotes = tuple(
        Quote(series=series, bid=price(bid), bid_size=1, offer=price(offer), offer_size=1)
        for series, (bid, offer) in _PRICES.items()
    )
    options = ChainClass(root="XYZ", underlying="XYZ", increments="penny", quotes=quotes)
    return Chain(date=None, format="plain", classes=(options,))
