"""What is drawn for an order, on the exchange and in the playground."""

from pathlib import Path

import pytest

from exchange import AdvanceClock, AwayQuote, Engine, ListSeries, price
from exchange.console import history, playground, story
from exchange.console.rehearsal import rehearse
from exchange.engine.engine import market_of
from exchange.service.refusal import Refusal
from tests.console.wire import console
from tests.service.harness import CALL, in_loop

ROOT = Path(__file__).parents[2]


def column(told, key):
    return [step[key] for step in told["steps"]]


async def away(floor, offer, size=5):
    await floor.named("CBOE").PublishAwayQuotes(
        quotes=[{"series": CALL, "offer": price(offer), "offer_size": size}]
    )


@in_loop
async def test_a_story_has_the_prices_the_abbo_and_the_rules_without_a_journal():
    async with console() as site:
        ann, page = site.floor.named("ANN"), await site.named("ANN")
        await away(site.floor, "1.12")
        order_id = (await ann.submit(limit="1.15")).order.order_id
        await ann.submit(limit="0.50")
        await ann.advance(30)
        await away(site.floor, "1.14")
        told = await page.call("GetStory", order_id)
    assert column(told, "kind")[:4] == ["accepted", "booked", "exposed", "booked"]
    assert column(told, "booked")[:4] == [None, price("1.12"), price("1.12"), price("1.14")]
    assert column(told, "displayed")[:4] == [None, price("1.11"), price("1.11"), price("1.13")]
    assert told["steps"][1]["text"] == "Booked, 5 at 1.12, displayed at 1.11"
    assert told["steps"][1]["rule"].startswith("Options 5 §4")
    assert [(each["time"], each["after"], each["offer"]) for each in told["abbo"]] == [
        (0, 0, price("1.12")),
        (30_000_000, 3, price("1.14")),
    ]
    assert told["notes"] == []


@in_loop
async def test_a_story_from_before_a_restart_says_that_its_abbo_is_gone(tmp_path):
    async with console(data=tmp_path) as site:
        ann = site.floor.named("ANN")
        resting, rejected = await ann.submit(), await ann.submit(size=0)
        await ann.advance(30)
    async with console(data=tmp_path) as site:
        page = await site.named("ANN")
        told = await page.call("GetStory", resting.order.order_id)
        assert (column(told, "kind"), told["notes"]) == (["accepted", "booked"], [story.FORGOTTEN])
        assert column(await page.call("GetStory", rejected.order.order_id), "kind") == ["rejected"]


def test_the_history_keeps_only_the_latest_changes():
    engine = Engine()
    engine.apply(ListSeries(series=CALL))
    kept = history.History(market_of(engine))
    for time in range(1, history.MAX_DEPTH + 100):
        engine.apply(AdvanceClock(to=time))
        engine.apply(AwayQuote(venue="CBOE", series=CALL, offer=10_000 + time % 2 * 100, offer_size=1))
        kept.note([CALL, CALL])
    times = [point.time for point in kept.points(CALL)]
    assert history.MAX_DEPTH // 2 < len(times) <= history.MAX_DEPTH
    assert times == list(range(times[0], time + 1))


def test_a_long_story_is_cut_short_and_says_so():
    lines = ["buy A 5@1.15", *(f"away CBOE - 5@1.1{turn % 2 + 6}" for turn in range(600))]
    (thinned,) = rehearse("\n".join(lines))["stories"]
    assert (len(thinned["abbo"]), thinned["abbo"][-1]["offer"]) == (story.MAX_POINTS, price("1.17"))
    assert "thinned" in thinned["notes"][0]
    cut = rehearse("\n".join(["buy A 500@1.15", *(f"sell B{n} 1@1.15" for n in range(300))]))["stories"][0]
    assert (len(cut["steps"]), cut["notes"]) == (story.MAX_STEPS, ["Only the first 200 steps are shown."])


def test_a_route_takes_the_away_offer_after_it_is_sent():
    (told,) = rehearse(playground.examples()["route-and-fill"])["stories"]
    routed = column(told, "kind").index("routed")
    assert [(each["after"], each["offer"]) for each in told["abbo"]] == [
        (0, price("1.12")),
        (routed + 1, None),
    ]


def test_every_shipped_and_tested_scenario_can_be_drawn():
    shipped = sorted((ROOT / "examples").glob("*.scenario"))
    assert list(playground.examples()) == [path.stem for path in shipped]
    for path in [*shipped, *(ROOT / "tests" / "scenarios").rglob("*.scenario")]:
        result = rehearse(path.read_text(encoding="utf-8"))
        assert len(result["stories"]) == result["orders"], path
        assert all(told["steps"][0]["kind"] == "accepted" for told in result["stories"]), path


@in_loop
async def test_the_playground_touches_nothing_and_names_a_faulty_line():
    async with console() as site:
        page = await site.connect()
        result = await page.call("RunScenario", "buy A 5@1.15 # § ✓\nsell B 5@1.15\n  > trade 4@1.15 A B")
        assert [told["order_id"] for told in result["stories"]] == ["A", "B"]
        assert "expected" in result["failures"][1]
        assert (await page.call("RunScenario", "\nbyu A 5@1.15"))["line"] == 2
        assert await page.code("RunScenario", "#" * (playground.MAX_CHARACTERS + 1)) == "RESOURCE_EXHAUSTED"
        assert (await page.call("GetStatus"))["open_orders"] == "0"


@in_loop
async def test_a_scenario_that_outlasts_its_time_is_stopped():
    with pytest.raises(Refusal, match="did not finish"):
        await playground.Playground(seconds=0.001).run("buy A 5@1.15")
