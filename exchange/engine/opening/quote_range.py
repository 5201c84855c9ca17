"""The Opening Quote Range (Options 3 §8(i))."""

from exchange.engine.opening.prices import Opening
from exchange.engine.opening.widths import Spread
from exchange.engine.prices import NO_OFFER, UNBOUNDED


def quote_range(opening: Opening) -> Spread:
    """The least aggressive bid and offer within the broad range bound it further."""
    broad = _broad(opening)
    bids = [limit for limit in opening.bids.limits if broad.holds(limit) and limit != UNBOUNDED]
    offers = [-limit for limit in opening.offers.limits if broad.holds(-limit)]
    return _ordered(min(bids) if bids else broad.bid, max(offers) if offers else broad.offer)


def _broad(opening: Opening) -> Spread:
    ours, away = opening.pre_market.bbo, opening.abbo
    crosses = ours.is_crossed() or ours.bid > away.offer or ours.offer < away.bid
    if not ours.exists() or (away.exists() and crosses):
        return away  # (i)(3), and an operator's opening without a quote
    margin, offer = opening.series.options.opening_range, min(ours.offer, away.offer)
    return _ordered(max(0, max(ours.bid, away.bid) - margin), min(offer + margin, NO_OFFER))


def _ordered(one: int, other: int) -> Spread:
    return Spread(min(one, other), max(one, other))
