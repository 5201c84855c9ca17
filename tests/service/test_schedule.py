"""The schedule: its hours, and what a restart, an operator or a fixed date does to it."""

import time
from datetime import datetime
from types import SimpleNamespace

import pytest

from exchange import SECOND
from exchange.service import clock
from exchange.v1 import types_pb2
from tests.service.harness import CALL, PUT, eventually, in_loop, quote, reason, running

SPY = "SPY350119C00500000"
TWO_CLASSES = {"XYZ": {"series": [CALL]}, "SPY": {"series": [SPY]}}
GTC = {"time_in_force": "TIME_IN_FORCE_GTC"}
REAL = {"clock": "real"}


def at(eastern):
    return int(datetime.fromisoformat(eastern).replace(tzinfo=clock.EASTERN).timestamp()) * SECOND


def good_till(day):
    return {"time_in_force": "TIME_IN_FORCE_GTD", "expire_date": day}


def scheduled(day="2026-03-05", schedule=None, **more):
    return running(server={"business_date": day}, schedule=schedule or {}, **more)


async def go_to(caller, eastern):
    await caller.AdvanceClock(duration=at(eastern) - (await caller.GetStatus()).time)


async def where(caller):
    """The business date, and each class's session."""
    status = await caller.GetStatus()
    sessions = (types_pb2.Session.Name(each.session).removeprefix("SESSION_") for each in status.classes)
    return " ".join([status.business_date, *sessions])


@pytest.fixture
def set_time(monkeypatch):
    """Sets the system's clock, as the server sees it. It runs on from there."""

    def set_to(eastern):
        offset = at(eastern) - time.time_ns()
        monkeypatch.setattr(clock, "time", SimpleNamespace(time_ns=lambda: time.time_ns() + offset))

    return set_to


@in_loop
async def test_a_day_from_the_pre_open_to_the_next():
    async with scheduled() as floor:
        member, maker = floor.named("A"), floor.named("MM")
        assert await where(member) == "2026-03-05 PREOPEN"
        crossing, day, lasting = [
            await member.submit(limit="1.10"),
            await member.submit(),
            await member.submit(**GTC),
        ]
        await maker.SubmitQuotes(quotes=[quote()])
        await member.advance(60_000)
        assert [await member.state(), await member.state(PUT)] == ["OPEN", "PREOPEN"]
        assert (await member.order(crossing)).filled == 5
        await go_to(member, "2026-03-06 07:29:59")
        assert (await where(member), reason((await member.submit()).rejection)) == (
            "2026-03-05 CLOSED",
            "CLOSED",
        )
        ended = [each for each in await member.reports() if each.cancel_reason]
        assert [(each.order.order_id, each.time) for each in ended] == [
            (day.order.order_id, at("2026-03-05 16:00"))
        ]
        await member.advance(1_000)
        assert (await where(member), (await member.order(lasting)).held) == ("2026-03-06 PREOPEN", True)


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2026-03-06", "06T14:30 06T21:00 09T11:30 09T13:30 09T20:00"),  # daylight saving begins
        ("2026-10-30", "30T13:30 30T20:00 02T12:30 02T14:30"),  # and ends
        ("2026-11-25", "25T14:30 25T21:00 27T12:30 27T14:30 27T18:00 30T12:30"),  # Thanksgiving
        ("2026-04-03", "06T13:30"),  # Good Friday
        ("2026-05-04", "04T13:30 04T20:00 06T11:30"),  # an extra holiday
    ],
)
@in_loop
async def test_the_times_in_utc(day, expected):
    async with scheduled(day, {"extra_holidays": ["2026-05-05"]}) as floor:
        for each in expected.split():
            status = await floor.named("OPS").GetStatus()
            assert time.strftime("%dT%H:%M", time.gmtime(status.next_transition // SECOND)) == each
            await floor.named("OPS").AdvanceClock(duration=status.next_transition - status.time)


@in_loop
async def test_one_advance_passes_each_close_at_its_time():
    async with scheduled("2026-11-24") as floor:
        member = floor.named("A")
        for day in ("2026-11-24", "2026-11-27", "2026-11-30"):
            await member.submit(**good_till(day))
        await go_to(member, "2026-12-05 12:00")
        times = [each.time for each in await member.reports() if each.cancel_reason]
        assert times == [at("2026-11-24 16:00"), at("2026-11-27 13:00"), at("2026-11-30 16:00")]
        assert await where(member) == "2026-12-04 CLOSED"


@in_loop
async def test_chosen_classes_close_late(tmp_path):
    settings = {
        "schedule": {"close": "15:00", "late_classes": ["spy"]},
        "classes": TWO_CLASSES,
        "data": tmp_path,
    }
    async with scheduled(**settings) as floor:
        await go_to(floor.named("OPS"), "2026-03-05 15:00")
    async with scheduled(**settings) as floor:
        operator = floor.named("OPS")
        await operator.AddSeries(series=["ZZZ350119C00050000"])
        await go_to(operator, "2026-03-05 15:14:59")
        assert await where(operator) == "2026-03-05 OPEN CLOSED CLOSED"
        await operator.advance(1_000)
        assert await where(operator) == "2026-03-05 CLOSED CLOSED CLOSED"


@in_loop
async def test_an_operators_session_stands_until_the_next_transition(tmp_path):
    async with scheduled(data=tmp_path) as floor:
        await go_to(floor.named("OPS"), "2026-03-05 11:00")
        await floor.named("OPS").SetSession(session="SESSION_CLOSED")
    async with scheduled(data=tmp_path) as floor:
        assert await where(floor.named("OPS")) == "2026-03-05 CLOSED"
        await go_to(floor.named("OPS"), "2026-03-06 11:00")
        assert await where(floor.named("OPS")) == "2026-03-06 OPEN"


@pytest.mark.parametrize(
    ("restart", "expected", "still_open"),
    [
        ("2026-03-05 15:00", "2026-03-05 OPEN OPEN", 3),
        ("2026-03-05 16:05", "2026-03-05 OPEN CLOSED", 2),
        ("2026-03-06 03:00", "2026-03-05 CLOSED CLOSED", 2),
        ("2026-03-06 08:00", "2026-03-06 PREOPEN PREOPEN", 2),
        ("2026-03-06 11:00", "2026-03-06 OPEN OPEN", 2),
        ("2026-03-06 16:05", "2026-03-06 OPEN CLOSED", 1),
        ("2026-03-08 12:00", "2026-03-06 CLOSED CLOSED", 1),
    ],
)
@in_loop
async def test_a_restart_that_missed_transitions(restart, expected, still_open, tmp_path, set_time):
    settings = {
        "data": tmp_path,
        "server": REAL,
        "classes": TWO_CLASSES,
        "schedule": {"late_classes": ["SPY"]},
    }
    set_time("2026-03-05 11:00")
    async with running(**settings) as floor:
        for terms in ({}, GTC, good_till("2026-03-06")):
            await floor.named("A").submit(**terms)
        await floor.named("OPS").Halt(root="SPY")
    set_time(restart)
    async with running(**settings) as floor:
        operator = floor.named("OPS")
        status = await operator.GetStatus()
        assert (await where(operator), status.open_orders) == (expected, still_open)
        assert status.classes[0].halted
        assert (await operator.state() == "OPEN") == (still_open == 3)  # a new day needs a new opening


@in_loop
async def test_the_real_clock_opens_the_market_by_itself(set_time):
    set_time("2026-03-05 09:29:59")
    async with running(server=REAL, schedule={}) as floor:

        async def is_open():
            return await where(floor.named("OPS")) == "2026-03-05 OPEN"

        await eventually(is_open)
        assert (await floor.named("OPS").GetStatus()).next_transition == at("2026-03-05 16:00")


@in_loop
async def test_no_order_gets_in_between_the_close_and_its_alarm(set_time):
    set_time("2026-03-05 11:00")
    async with running(server=REAL, schedule={}) as floor:
        set_time("2026-03-05 16:00")
        assert reason((await floor.named("A").submit()).rejection) == "CLOSED"


@pytest.mark.parametrize(("given", "later"), [("2025-05-16", "2025-05-16"), ("2026-03-05", "2026-03-06")])
@in_loop
async def test_a_given_date_is_fixed_unless_it_is_the_clocks(given, later, tmp_path, set_time):
    for now, expected in (("2026-03-05 11:00", given), ("2026-03-06 11:00", later)):
        set_time(now)
        async with running(data=tmp_path, server={**REAL, "business_date": given}, schedule={}) as floor:
            await floor.named("A").submit()
            assert await where(floor.named("A")) == f"{expected} OPEN"
            assert (await floor.named("A").GetStatus()).open_orders == 1


@in_loop
async def test_an_operator_fixes_the_date_and_gives_it_back(tmp_path):
    async with scheduled(data=tmp_path) as floor:
        await floor.named("OPS").SetBusinessDate(date="2026-03-05")
    async with scheduled(data=tmp_path) as floor:
        operator = floor.named("OPS")
        await go_to(operator, "2026-03-07 12:00")
        assert await where(operator) == "2026-03-05 CLOSED"
        await operator.SetBusinessDate()
        assert await where(operator) == "2026-03-06 CLOSED"
        await go_to(operator, "2026-03-09 08:00")
        assert await where(operator) == "2026-03-09 PREOPEN"


@in_loop
async def test_a_folder_goes_from_a_schedule_to_none_and_back(tmp_path):
    async with scheduled(data=tmp_path, classes=TWO_CLASSES) as floor:
        await floor.named("OPS").Halt(root="SPY")
        await go_to(floor.named("OPS"), "2026-03-06 03:00")
    async with running(data=tmp_path) as floor:
        caller = floor.named("A")
        assert [await caller.state(), await caller.state(SPY)] == ["OPEN", "HALTED"]
        assert await where(caller) == "2026-03-06 OPEN OPEN"
        assert "schedule" in (await caller.GetStatus()).notices[0]
        placed = await caller.submit()
    async with running(data=tmp_path, schedule={}) as floor:
        caller = floor.named("A")
        assert await where(caller) == "2026-03-06 PREOPEN PREOPEN"
        await go_to(caller, "2026-03-06 10:00")
        assert (await caller.order(placed)).open == 5


@in_loop
async def test_the_simulation_opens_and_reopens_however_wide_the_away_market():
    async with scheduled("2034-12-04", {"preopen": "09:29:59"}, simulate=True) as floor:
        caller = floor.named("OPS")
        await floor.named("FAR").PublishAwayQuotes(quotes=[quote("1.00", "4.00")])
        await caller.advance(3_000)
        assert await caller.state() == "OPEN"
        await caller.Halt(root="XYZ")
        await caller.advance(1_000)
        await caller.Resume(root="XYZ")
        await caller.advance(1_500)
        assert await caller.state() == "OPEN"
