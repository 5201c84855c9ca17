"""Restrictions, limits and fees: who sets them, and which of the file and an operator wins at a restart."""

from exchange import SECOND, price
from exchange.service.market_settings import ClassSettings
from exchange.v1 import operations_pb2, types_pb2
from tests.service.harness import CALL, PUT, in_loop, kinds, quote, reason, refused, running, with_tokens

ACME = {"A": {"firm": "ACME"}, "RISK": {"firm": "ACME", "roles": ["drop_copy"]}}
MARKET = {"limit": "0", "order_type": "ORDER_TYPE_MARKET"}


async def refusal(caller, **terms):
    return reason((await caller.submit(**terms)).rejection)


@in_loop
async def test_the_kill_switch_lasts_until_an_operator_lifts_it(tmp_path):
    async with running(data=tmp_path, members=ACME) as floor:
        await floor.named("A").submit()
        assert kinds((await floor.named("A").KillSwitch()).outcome.reports) == ["RESTRICTED", "CANCELLED"]
    async with running(data=tmp_path, members=ACME) as floor:
        member, operator = floor.named("A"), floor.named("OPS")
        assert await refusal(member) == "KILL_SWITCH"
        (restricted,) = (await operator.GetLimits()).restricted
        assert (restricted.name, restricted.restrictions) == ("A", (await member.GetRisk()).restrictions)
        assert restricted.restrictions[0].restriction == types_pb2.RESTRICTION_KILL_SWITCH
        await operator.ReenableMember(name="a")
        assert "no restriction" in (await operator.ReenableMember(name="A")).rejection.text
        copy, copied = floor.named("RISK").StreamDropCopy(after_sequence=0), []
        while len(copied) < 6:
            copied += (await copy.read()).reports
        assert kinds(copied)[2:] == ["RESTRICTED", "CANCELLED", "REJECTED", "REENTERED"]
        assert await refusal(member) == "UNSPECIFIED"


@in_loop
async def test_an_operator_stops_only_a_member_that_exists():
    async with running(members=with_tokens(OPS={"roles": ["operator"]}, ALICE={})) as floor:
        assert "'ALICE'?" in (await floor.member("OPS").KillMember(name="alise")).rejection.text
        await floor.member("OPS").KillMember(name="alice")
        assert await refusal(floor.member("ALICE")) == "KILL_SWITCH"


@in_loop
async def test_quote_thresholds_and_re_entry(tmp_path):
    async with running(data=tmp_path) as floor:
        maker = floor.named("MM")
        for bad, expected in (({"root": "no"}, "UNKNOWN_CLASS"), ({"interval": 1}, "INVALID_SETTING")):
            assert reason((await maker.SetQuoteLimits(limits=bad)).outcome.rejection) == expected
        await maker.SetQuoteLimits(limits={"root": "xyz", "volume": 4})
        await maker.SubmitQuotes(quotes=[quote(), quote(series=PUT)])
        await floor.named("A").submit(limit="1.10")
        assert kinds(await maker.reports())[-6:] == ["FILL", "RESTRICTED", *["QUOTE_WITHDRAWN"] * 4]
    async with running(data=tmp_path) as floor:
        maker = floor.named("MM")
        risk = await maker.GetRisk()
        assert [(each.root, each.interval, each.volume) for each in risk.quote_limits] == [("XYZ", SECOND, 4)]
        assert reason((await maker.SubmitQuotes(quotes=[quote()])).outcome.rejection) == "QUOTES_REMOVED"
        assert reason((await maker.ReenterQuotes(root="no")).outcome.rejection) == "UNKNOWN_CLASS"
        assert kinds((await maker.ReenterQuotes(root="xyz")).outcome.reports) == ["REENTERED"]
        assert not (await floor.named("A").GetRisk()).quote_limits


@in_loop
async def test_market_wide_limits_come_from_the_file_or_an_operator(tmp_path):
    members = {"A": {"max_orders": 1, "orders_interval": "1m", "cancel_on_breach": True}}
    async with running(data=tmp_path, members=members) as floor:
        limits = {"max_orders": 1, "cancel_on_breach": True}
        await floor.named("OPS").PutMember(member={"name": "B", "roles": ["ROLE_MEMBER"], "limits": limits})
        assert [await refusal(floor.named(name)) for name in "AB"] == ["UNSPECIFIED"] * 2
    async with running(data=tmp_path, members=members) as floor:
        assert [await refusal(floor.named(name)) for name in "AABB"] == [
            "UNSPECIFIED",
            "MARKET_WIDE_RISK",
        ] * 2
        assert (await floor.named("OPS").GetStatus()).open_orders == 0
    async with running(data=tmp_path, members={"B": {}}) as floor:
        assert [await refusal(floor.named(name)) for name in "AB"] == ["MARKET_WIDE_RISK"] * 2
        notices = (await floor.named("OPS").GetStatus()).notices
        assert [notice[:9] for notice in notices] == ["members.B", "members.A"]


@in_loop
async def test_a_firms_limits_and_totals(tmp_path):
    async with running(data=tmp_path, members=ACME, firms={"acme": {"max_daily_size": 4}}) as floor:
        assert await refusal(floor.named("A")) == "UNSPECIFIED"
        for bad in ({"firm": ""}, {"firm": "B", "max_order_size": -1}):
            assert reason((await floor.named("OPS").SetFirmLimits(limits=bad)).rejection) == "INVALID_SETTING"
        await floor.named("OPS").SetFirmLimits(limits={"firm": "b", "max_order_value": price("500")})
    async with running(data=tmp_path, members=ACME) as floor:
        assert [await refusal(floor.named(name)) for name in "AB"] == [
            "DAILY_SIZE_LIMIT",
            "ORDER_VALUE_LIMIT",
        ]
        acme = (await floor.named("OPS").GetLimits()).firms[0]
        assert (acme.limits.firm, acme.size_today, acme.value_today) == ("ACME", 5, price("525"))


def tables(number):
    return {
        "classes": {"XYZ": {"series": [CALL], "max_size": number, "pro_rata": "recomputed"}},
        "firms": {"ACME": {"max_order_size": number}},
        "fees": {"rates": [{"per_contract": number, "liquidity": "taker"}]},
    }


async def in_force(data, **settings):
    async with running(data=data, **settings) as floor:
        status, limits = await floor.named("OPS").GetStatus(), await floor.named("OPS").GetLimits()
    firm, fee = limits.firms[0].limits, limits.fees.rates[0].per_contract // price("1")
    return (
        {status.classes[0].settings.max_size, firm.max_order_size, fee},
        firm.max_daily_size,
        status.notices,
    )


@in_loop
async def test_the_later_of_the_file_and_an_operator_wins_and_the_loser_is_named(tmp_path):
    assert await in_force(tmp_path, **tables(10)) == ({10}, 0, [])
    assert await in_force(tmp_path, **tables(20)) == ({20}, 0, [])
    async with running(data=tmp_path, **tables(20)) as floor:
        operator = floor.named("OPS")
        await operator.DefineClass(root="XYZ", settings={"max_size": 7})
        await operator.SetFirmLimits(limits={"firm": "ACME", "max_order_size": 7, "max_daily_size": 99})
        await operator.SetFees(schedule={"rates": [{"per_contract": price("7")}]})
    assert await in_force(tmp_path) == ({7}, 99, [])
    for number, winner, words in ((20, 7, "an operator's change stands"), (30, 30, "the file's new value")):
        values, daily, notices = await in_force(tmp_path, **tables(number))
        assert (values, daily) == ({winner}, 99)
        assert [each.split(":")[0] for each in notices if words in each] == [
            "classes.XYZ.max_size",
            "firms.ACME.max_order_size",
            "fees",
        ]
    assert await in_force(tmp_path, **tables(30)) == ({30}, 99, [])


@in_loop
async def test_a_bad_fee_schedule_changes_nothing():
    async with running(fees={"marketing_fee": "0.25"}) as floor:
        operator = floor.named("OPS")
        for bad in (
            {"marketing_fee": -1},
            {"rates": [{"per_contract": -(2**63)}]},
            {"rates": [{"root": "a/b"}]},
        ):
            assert reason((await operator.SetFees(schedule=bad)).rejection) == "INVALID_SETTING"
        await refused(operator.SetFees(schedule={"rates": [{"capacity": 99}]}), "INVALID_ARGUMENT")
        await refused(operator.SetFees(schedule={"rates": [{}] * 201}), "RESOURCE_EXHAUSTED")
        assert (await operator.GetLimits()).fees.marketing_fee == price("0.25")


def test_the_file_has_every_setting_of_a_class():
    assert set(ClassSettings.model_fields) == {
        "series",
        *operations_pb2.ClassSettings.DESCRIPTOR.fields_by_name,
    }


@in_loop
async def test_conditions_of_trading_last(tmp_path):
    async with running(data=tmp_path) as floor:
        caller = floor.named("A")
        lasting = await caller.submit(time_in_force="TIME_IN_FORCE_GTC")
        await caller.ApplyCorporateAction(root="xyz")
        await caller.SetClosingOnly(series=PUT, on=True)
        await caller.SetLimitState(underlying="xyz", state="LIMIT_STATE_STRADDLE")
        assert reason((await caller.SetFastMarket(root="XYZ", rotate=True)).rejection) == "NOT_FAST"
        await caller.SetFastMarket(root="XYZ", on=True)
        assert "session must be given" in await refused(caller.SetSession(), "INVALID_ARGUMENT")
    async with running(data=tmp_path) as floor:
        caller = floor.named("A")
        assert (await caller.order(lasting)).cancelled == 5
        assert [await refusal(caller, series=PUT), await refusal(caller, **MARKET)] == [
            "CLOSING_ONLY",
            "LIMIT_STATE",
        ]
        assert (await caller.GetStatus()).classes[0].fast
        await caller.SetSession(session="SESSION_CLOSED", root="xyz")
    async with running(data=tmp_path) as floor:
        assert await refusal(floor.named("A")) == "CLOSED"
