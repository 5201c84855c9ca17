"""The settings of a class, and the part of the day that it is in."""

from typing import Final

from exchange.engine.class_controls import DefineClass, SetSession
from exchange.engine.commands import Command
from exchange.engine.increments import INCREMENTS
from exchange.engine.terms import ProRata
from exchange.engine.terms import Session as Phase
from exchange.scenario import values
from exchange.scenario.errors import Mistake
from exchange.scenario.session import Action
from exchange.scenario.verbs.listing import classes
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words, named

SETTINGS: Final = Vocabulary(
    options={
        "phase": ("phase", values.member_of("a part of the day", Phase)),
        "ticks": ("increments", values.one_of("a set of increments", {name: name for name in INCREMENTS})),
        **named(values.member_of("a pro-rata method", ProRata), "pro_rata"),
        **named(values.name, "pmm", "underlying"),
        **named(values.switch, "price_protection", "trade_range"),
        **named(values.duration, "route_timer", "market_order_timeout", "posting_period", "imbalance_timer"),
        **named(values.size, "max_size", "min_quote_size"),
        **named(values.number, "trade_range_percent", "max_trade_ranges", "extra_imbalances", "seed"),
        **named(values.price, "price_protection_amount", "max_market_spread", "opening_range"),
        **named(values.price, "trade_range_low", "trade_range_middle", "quality_width"),
        **named(values.duration, "auction_period"),
        **named(values.switch, "legging_orders"),
        **named(values.number, "max_legging_legs", "complex_protection_percent"),
        **named(values.price, "leg_trade_through", "complex_protection_amount", "strategy_margin"),
    },
)


def _set(words: Words) -> Action:
    roots = classes(words)
    if not words.peek():
        raise Mistake(f"the setting is missing; write: {words.usage}")
    settings = words.terms(SETTINGS)
    phase = settings.pop("phase", None)
    commands: list[Command] = [DefineClass(root=root, **settings) for root in roots if settings]
    # Last, so that an opening which this starts runs on the line's other settings.
    commands += [SetSession(root=root, session=phase) for root in roots if phase]
    return lambda session: session.configure(*commands)


VERBS: Final = [Verb("set KEY=VALUE...", _set)]
