"""The language can say all that the engine can be told, and tell all that it says."""

from pathlib import Path

import pytest

import exchange
from exchange import Booked, CancelReason
from exchange.scenario import run_text, sentence
from exchange.scenario.phrases import CAUSES
from exchange.scenario.session import START_TIME
from exchange.scenario.verbs import auctions, clearing, orders, quotes, risk, settings

MANUAL = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text(encoding="utf-8")
# A command with the terms that have a fixed place on its line, and the words for the others.
COMMANDS = [
    (
        exchange.NewOrder,
        {"order_id": "", "series": "", "side": exchange.Side.BUY, "size": 1, "price": 1, "auction_id": ""},
        orders.ORDER_WORDS,
    ),
    (
        exchange.NewAuction,
        {
            "mechanism": exchange.Mechanism.QCC,
            "order": exchange.NewOrder(order_id="", series="", side=exchange.Side.BUY, size=1),
            "contras": [],
            "stock_shares": 0,  # these two are the lot of one word, stock=
            "stock_price": 0,
        },
        auctions.AUCTION_WORDS,
    ),
    (
        exchange.Quote,
        {"member": "", "series": "", "bid": 1, "bid_size": 1, "offer": 1, "offer_size": 1},
        quotes.QUOTE_WORDS,
    ),
    (exchange.DefineClass, {"root": ""}, settings.SETTINGS),
    (exchange.SetMemberLimits, {"member": ""}, risk.MEMBER_LIMITS),
    (exchange.SetFirmLimits, {"firm": ""}, risk.FIRM_LIMITS),
    (exchange.SetQuoteLimits, {"member": "", "root": ""}, risk.QUOTE_LIMITS),
    (exchange.FeeRate, {"per_contract": 0}, clearing.RATE_WORDS),
    (exchange.AccountShare, {"size": 1, "account": ""}, clearing.SHARE_WORDS),
]


def events(text):
    return run_text(text).steps[-1].events


@pytest.mark.parametrize(
    ("command", "placed", "words"), COMMANDS, ids=[each[0].__name__ for each in COMMANDS]
)
def test_every_term_has_a_word_that_is_in_the_manual(command, placed, words):
    assert set(command(**placed).as_dict()) - set(placed) - words.arguments() == set()
    spelled = [*words.options, *words.flags]
    assert [word for word in spelled if f"`{word}" not in MANUAL] == []


def test_every_reason_to_cancel_has_a_phrase():
    assert set(CAUSES) == set(CancelReason)


@pytest.mark.parametrize("keys", ["phase=preopen ticks=nickel", "ticks=nickel PHASE=PreOpen"])
def test_the_phase_may_stand_anywhere_among_the_settings(keys):
    assert run_text(f"set {keys}\n> state preopen\nbuy A 1@1.01\n> rejected A off-increment").passed


def test_clearing_details_reach_the_order():
    order = events("buy A 1@1 to-close account=X give-up=Y cmta=Z")[0].order
    details = (order.position_effect, order.account, order.give_up, order.cmta)
    assert details == (exchange.PositionEffect.CLOSE, "X", "Y", "Z")


def test_the_next_day_skips_the_weekend_and_keeps_eastern_time():
    hours = (run_text("date 2026-03-06\nnext-day").steps[-1].time - START_TIME) // (3600 * exchange.SECOND)
    assert hours == 63 * 24 - 1  # Monday 9 March, the day after the clocks go forward


def test_random_refreshes_stay_in_range_and_follow_the_seed():
    def displays(seed):
        sells = "".join(f"sell S{n} 7@1\n" for n in range(40))
        steps = run_text(f"set seed={seed}\nbuy A 999@1 show=5 refresh_range=2\n{sells}").steps
        return [event.shown for step in steps for event in step.events if isinstance(event, Booked)]

    assert set(displays(1)) == {3, 4, 5, 6, 7}
    assert displays(1) == displays(1) != displays(2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "buy A 5@MKT stop=1.2 port=precise",
            "A is accepted: buy 5 at the market, stop 1.20, firm, DNR, over PRECISE",
        ),
        ("halt cause=news", "Class XYZ is halted (news)"),
        ("luld straddle", "Class XYZ is in session, in a Straddle State"),
        ("closing-only on", "The series is open, for closing transactions only"),
        (
            "fees 0.5 taker | -0.1\nsell S 2@1\nbuy A 2@1",
            "A buys 2 at 1.00 from S, A pays 1.00, S earns 0.20",
        ),
        ("halt\nquote M 2@1 2@1.2\nbuy A 5@1.3\nopen", "Imbalance: 2 would trade at 1.20, leaving 3 to buy"),
        (
            "block A buy 50@1 hide-side",
            "A's Block auction is broadcast for 100ms: side hidden, size 50, price 1.00",
        ),
        ("pim A buy 5@1 contra=B\nhalt", "A's PIM ends as trading has stopped"),
        ("qcc A buy 1000@1 contra=B stock=-500@50", "The broker-dealer is asked to sell 500 XYZ at 50.00"),
        ("stock - 100@50", "The stock XYZ has no bid and is offered at 50.00"),
        ("kill A\nreenable A", "A may enter orders again"),
    ],
)
def test_sentences(text, expected):
    assert expected in [sentence(event) for event in events(text)]
