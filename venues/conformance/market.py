"""The made-up market that the kit hands to an adapter."""

from collections.abc import Mapping
from datetime import date
from typing import Final

from exchange.engine.increments import INCREMENTS
from exchange.engine.prices import CENT, DOLLAR
from exchange.engine.symbols import Contract, format_symbol
from venues.adapter import Quote, VenueSetup

_EXPIRY: Final = date(2099, 12, 18)
_ROOTS: Final = dict(zip(("KITA", "KITB", "KITC"), INCREMENTS, strict=True))
UNLISTED: Final = format_symbol(Contract("KITZ", _EXPIRY, "C", 100 * DOLLAR))


def made_up_setup(name: str, options: Mapping[str, object]) -> VenueSetup:
    """Eight calls on each kind of increments, priced on both sides of $3."""
    series, quotes = {}, []
    for root, increments in _ROOTS.items():
        for rank in range(8):
            symbol = format_symbol(Contract(root, _EXPIRY, "C", (100 + rank) * DOLLAR))
            bid = (450 - 50 * rank) * CENT
            series[symbol] = increments
            quotes.append(Quote(series=symbol, bid=bid, bid_size=10, offer=bid + 20 * CENT, offer_size=10))
    return VenueSetup(name=name, options=options, series=series, quotes=tuple(quotes))
