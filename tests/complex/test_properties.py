"""Seeded streams of random commands. COMPLEX_SEEDS=3000 runs more of them."""

import os
import random

import pytest

import exchange as x
from tests.complex.flow import Flow, legs_of, other, spell
from tests.complex.inspection import check_step
from tests.complex.judge import Judge
from tests.engine.inspection import fingerprint

SEEDS = range(int(os.environ.get("COMPLEX_SEEDS", "20")))
STEPS = 250


def run(seed, engine, check):
    flow = Flow(seed, engine)
    for number in range(STEPS):
        command = flow.next()
        try:
            check(command, engine.apply(command))
        except Exception as error:
            error.add_note(f"seed {seed}, step {number}: {command}")
            raise


@pytest.mark.parametrize("seed", SEEDS)
def test_the_events_obey_the_rules_and_describe_the_state(seed):
    engine, judge = x.Engine(), Judge()
    run(seed, engine, lambda command, events: check_step(engine, judge, command, events))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rejected_command_changes_nothing(seed):
    engine, twin = x.Engine(), x.Engine()

    def check(command, events):
        if [type(event) for event in events] != [x.Rejected]:
            assert twin.apply(command) == events

    run(seed, engine, check)
    assert fingerprint(twin) == fingerprint(engine)


def changed(record, **fields):
    return type(record)(**{**record.as_dict(), **fields})


class Respeller:
    """Writes each strategy's legs in another order, and half of them with every side reversed."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.reversed = set()

    def command(self, command):
        if isinstance(command, x.NewAuction):
            contras = [self.command(each) for each in command.contras]
            return changed(command, order=self.command(command.order), contras=contras)
        if isinstance(command, x.ReplaceOrder) and command.order_id in self.reversed and command.price:
            return changed(command, price=-command.price)
        if not isinstance(command, x.NewOrder) or ":" not in command.series:
            return command
        legs = legs_of(command.series)
        self.random.shuffle(legs)
        if self.random.random() < 0.5:
            return changed(command, series=spell(legs))
        self.reversed.add(command.order_id)
        series = spell([(-ratio, symbol) for ratio, symbol in legs])
        return changed(command, series=series, side=other(command.side), price=-command.price)


def gist(event):
    """All but what repeats the order as it was written."""
    return type(event), {
        name: each for name, each in event.as_dict().items() if name not in ("order", "text")
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_it_does_not_matter_how_a_strategy_is_written(seed):
    twin, respeller = x.Engine(), Respeller(seed)

    def check(command, events):
        assert list(map(gist, twin.apply(respeller.command(command)))) == list(map(gist, events))

    run(seed, x.Engine(), check)


def test_the_flow_reaches_every_kind_of_execution():
    seen = set()

    def note(command, events):
        for event in events:
            if isinstance(event, x.SpreadTrade):
                seen.update(
                    [
                        event.mechanism,
                        f"{len(event.legs)} legs",
                        "free or a credit" if event.price <= 0 else "a debit",
                    ]
                )
            elif isinstance(event, x.LeggedIn):
                seen.add(event.liquidity.name)
            elif isinstance(event, x.StockSent | x.Restricted):
                seen.add(type(event))

    for seed in range(20):
        run(seed, x.Engine(), note)
    mechanisms = set(x.Mechanism) - {x.Mechanism.BLOCK}
    assert {each for each in seen if isinstance(each, x.Mechanism)} == mechanisms
    assert seen >= {"free or a credit", "MAKER", "TAKER", x.StockSent, x.Restricted, "10 legs"}
