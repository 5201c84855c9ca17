"""The kit passes sound adapters, and each of its checks catches an adapter with that fault."""

import asyncio
from pathlib import Path

import pytest

from tests.adapters import faulty
from venues import check_venue
from venues.conformance.kit import CHECKS
from venues.simulated import cboe, miax

TIMEOUT = 2.0
UNRELIABLE = {"fade": 0.2, "partial_fill": 0.3, "reject": 0.1, "jitter": "5ms"}
SOUND = {
    "CBOE": (cboe, {}),
    "MIAX": (miax, {}),
    "unreliable": (cboe, UNRELIABLE),
    "plain": (faulty.Sound, {}),
    "repeats an answer": (faulty.RepeatsItself, {}),
    "answers after returning": (faulty.AnswersAfterReturning, {}),
    "ignores repeated ids": (faulty.IgnoresRepeatedIds, {}),
    "quotes its own series": (faulty.QuotesItsOwnSeries, {}),
}
# The adapter, the first check that it fails, and words from that failure.
FAULTS = [
    (faulty.CannotBeBuilt, 1, "no licence file"),
    (faulty.NeverFinishesBuilding, 1, "did not return in 2 s"),
    (faulty.RouteIsNotAsync, 1, "without `async def route`"),
    (faulty.Silent, 2, "no quote or heartbeat came"),
    (faulty.RunRaises, 2, "`run` raised ConnectionError('refused')"),
    (faulty.NeverConnects, 2, "disconnected: wrong password"),
    (faulty.QuotesInDollars, 3, "not an integer"),
    (faulty.QuotesCrossed, 3, "locks or crosses"),
    (faulty.PublishesOneQuoteBare, 3, "needs an iterable of quotes"),
    (faulty.FallsSilent, 4, "fell silent"),
    (faulty.BeatsOnTheExchangesClock, 4, "not `link.sleep`"),
    (faulty.RouteRaises, 5, "raised RuntimeError('boom')"),
    (faulty.RouteExits, 5, "raised SystemExit"),
    (faulty.NeverFills, 5, "was returned: account closed"),
    (faulty.Overfills, 5, "overfilled, with 12 contracts"),
    (faulty.FillsThroughThePrice, 5, "filled through its price, at 4.71"),
    (faulty.FillsInDollars, 5, "integer size and price"),
    (faulty.AnswersTwiceDifferently, 5, "answered twice, with 6 at 4.70 and then with no fills"),
    (faulty.IgnoresTheLimitOfSells, 7, "filled through its price"),
    (faulty.HangsOnUnknownSeries, 8, "did not return"),
    (faulty.DropsUnknownSeries, 8, "was not answered"),
    (faulty.KeepsOneRouteInFlight, 9, "was not answered"),
    (faulty.ExecutesAnIdTwice, 10, "answered twice"),
    (faulty.ExecutesTwiceAndHidesIt, 10, "took displayed size a second time"),
    (faulty.ExecutesTwiceFromEndlessSize, 10, "sent again at a better price"),
    (faulty.ForgetsItsFills, 11, "and then with no fills"),
    (faulty.ReconcilesByRouting, 12, "reconciled but never routed"),
    (faulty.DoesNotBarAnId, 12, "had disowned it"),
    (faulty.ChokesOnSize, 13, "negative size"),
    (faulty.BlocksItsLoop, 13, "did not return"),
    (faulty.IgnoresCancellation, 14, "after it was cancelled"),
    (faulty.RunsOnlyOnce, 15, "the session is closed"),
    (faulty.ChangesAnAnswerLater, 16, "answered twice"),
    (faulty.AnswersUnasked, 16, "'stray', which was never routed"),
    (faulty.FloodsAnswers, 16, "more than 10,000 answers"),
    (faulty.CallsFromAnotherThread, 16, "from another thread"),
]


@pytest.fixture(scope="module")
def reports():
    """Every adapter's results by check number. The kit waits in real time, so they all run at once."""
    subjects = SOUND | {adapter: (adapter, {}) for adapter, _, _ in FAULTS}

    async def check(factory, options):
        results = await check_venue(factory, name="TEST", options=options, timeout=TIMEOUT)
        return {result.number: result for result in results}

    async def check_all():
        return await asyncio.gather(*(check(*subject) for subject in subjects.values()))

    faulty.RELEASE.clear()
    try:
        return dict(zip(subjects, asyncio.run(check_all()), strict=True))
    finally:
        faulty.RELEASE.set()


def having(status, report):
    return [result for result in report.values() if result.status == status]


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_adapter_passes_every_check(reports, name):
    assert having("failed", reports[name]) + having("skipped", reports[name]) == []
    assert list(reports[name]) == list(range(1, 18))


@pytest.mark.parametrize(("adapter", "number", "words"), FAULTS, ids=[fault[0].__name__ for fault in FAULTS])
def test_a_fault_is_caught_by_its_check_and_no_earlier_one(reports, adapter, number, words):
    first = having("failed", reports[adapter])[0]
    assert first.number == number, first
    assert words in first.detail


@pytest.mark.parametrize("adapter", [faulty.Overfills, faulty.FillsThroughThePrice, faulty.NeverFills])
def test_sells_are_checked_like_buys(reports, adapter):
    assert reports[adapter][6].status == "failed"
    assert "sell" in reports[adapter][6].detail


def test_a_blocked_loop_is_named_and_does_not_stop_the_kit(reports):
    result = reports[faulty.BlocksItsLoop][17]
    assert result.status == "failed"
    assert "event loop was blocked" in result.detail


def test_checks_that_depend_on_a_failed_one_are_skipped(reports):
    report = reports[faulty.CannotBeBuilt]
    assert len(having("skipped", report)) == len(CHECKS) - 1
    assert report[2].detail == "needs check 1"


def test_every_check_fails_for_some_adapter(reports):
    failed = {result.number for report in reports.values() for result in having("failed", report)}
    assert failed == {check.number for check in CHECKS}


def test_options_reach_the_adapter():
    first = asyncio.run(check_venue(cboe, name="CBOE", options={"sise": 1}))[0]
    assert (first.status, first.detail) == (
        "failed",
        "venue CBOE: unknown option 'sise'; did you mean 'size'?",
    )


def test_the_adapter_is_stopped_before_the_kit_returns():
    sessions = []

    class LogsOut(faulty.Sound):
        async def run(self, link):
            sessions.append("in")
            try:
                await super().run(link)
            finally:
                sessions.append("out")

    asyncio.run(check_venue(LogsOut, name="TEST"))
    assert sessions == ["in", "out", "in", "out"]


@pytest.mark.parametrize("timeout", [0, -1, float("nan")])
def test_a_senseless_timeout_is_refused(timeout):
    with pytest.raises(ValueError, match="seconds above zero"):
        asyncio.run(check_venue(cboe, name="CBOE", timeout=timeout))


def test_the_manual_lists_every_check():
    manual = (Path(__file__).parents[2] / "docs" / "venues.md").read_text(encoding="utf-8")
    assert [check.number for check in CHECKS if f"| {check.number} | {check.title} |" not in manual] == []
