"""Market Makers' quotes."""

from typing import Any, Final

from exchange.engine.commands import BulkQuote, Quote, WithdrawQuotes
from exchange.scenario import values
from exchange.scenario.errors import Mistake
from exchange.scenario.session import Action, sends
from exchange.scenario.verbs.listing import one_class
from exchange.scenario.verbs.orders import CANCEL_REASON, POST_ONLY
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words

QUOTE_WORDS: Final = Vocabulary(
    flags={"cancel-if-repriced": {"cancel_if_repriced": True}},
    options={"post-only": ("post_only", POST_ONLY)},
)
_WITHDRAW_WORDS: Final = Vocabulary(options={"reason": ("reason", CANCEL_REASON)})


def two_sided(words: Words) -> dict[str, Any]:
    """The series, bid and offer, as the arguments of a quote here or away."""
    series = words.series()
    bid = words.take("the bid (or '-' for none)", values.side)
    offer = words.take("the offer (or '-' for none)", values.side)
    sizes = {"bid_size": bid.size, "offer_size": offer.size}
    return {"series": series, "bid": bid.price, "offer": offer.price, **sizes}


def _read_quote(member: str, words: Words) -> Quote:
    return Quote(member=member, **two_sided(words), **words.terms(QUOTE_WORDS))


def _quote(words: Words) -> Action:
    return sends(_read_quote(words.name("the Market Maker's name"), words))


def _bulk(words: Words) -> Action:
    member = words.name("the Market Maker's name")
    quotes = [_read_quote(member, part) for part in words.parts()]
    if not quotes:
        raise Mistake(f"the quotes are missing; write: {words.usage}")
    return sends(BulkQuote(quotes=quotes))


def _withdraw(words: Words) -> Action:
    root, member = one_class(words), words.name("the Market Maker's name")
    return sends(WithdrawQuotes(member=member, root=root, **words.terms(_WITHDRAW_WORDS)))


VERBS: Final = [
    Verb("quote MM BID OFFER [cancel-if-repriced] [post-only=cancel|reprice]", _quote),
    Verb("bulk MM BID OFFER | BID OFFER...", _bulk),
    Verb("withdraw MM [reason=REASON]", _withdraw),
]
