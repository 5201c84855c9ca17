"""The protections that follow a member or its firm."""

from typing import Final

from exchange.engine.risk.commands import (
    KillSwitch,
    Reenable,
    ReenterQuotes,
    SetFirmLimits,
    SetMemberLimits,
    SetQuoteLimits,
)
from exchange.scenario import values
from exchange.scenario.session import Action, sends
from exchange.scenario.verbs.listing import one_class
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words, named

MEMBER_LIMITS: Final = Vocabulary(
    flags={"cancel-on-breach": {"cancel_on_breach": True}},
    options={
        **named(values.name, "firm"),
        **named(values.number, "max_orders", "max_contracts", "max_purges"),
        **named(values.duration, "orders_interval", "contracts_interval", "purges_interval"),
    },
)
FIRM_LIMITS: Final = Vocabulary(
    options={
        **named(values.price, "max_order_value", "max_daily_value"),
        **named(values.size, "max_order_size", "max_daily_size"),
    }
)
QUOTE_LIMITS: Final = Vocabulary(
    options={
        **named(values.duration, "interval"),
        **named(values.number, "percentage", "volume", "delta", "vega"),
    }
)


def _kill(words: Words) -> Action:
    return sends(KillSwitch(member=words.name("the member")))


def _reenable(words: Words) -> Action:
    return sends(Reenable(member=words.name("the member")))


def _reenter(words: Words) -> Action:
    return sends(ReenterQuotes(root=one_class(words), member=words.name("the Market Maker's name")))


def _member_limits(words: Words) -> Action:
    words.on()
    return sends(SetMemberLimits(member=words.name("the member"), **words.terms(MEMBER_LIMITS)))


def _firm_limits(words: Words) -> Action:
    words.on()
    return sends(SetFirmLimits(firm=words.name("the firm"), **words.terms(FIRM_LIMITS)))


def _quote_limits(words: Words) -> Action:
    root, member = one_class(words), words.name("the Market Maker's name")
    return sends(SetQuoteLimits(member=member, root=root, **words.terms(QUOTE_LIMITS)))


VERBS: Final = [
    Verb("kill MEMBER", _kill),
    Verb("reenable MEMBER", _reenable),
    Verb("reenter MM", _reenter),
    Verb("member-limits MEMBER [KEY=VALUE...]", _member_limits),
    Verb("firm-limits FIRM [KEY=VALUE...]", _firm_limits),
    Verb("quote-limits MM [KEY=VALUE...]", _quote_limits),
]
