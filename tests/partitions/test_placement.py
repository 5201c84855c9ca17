"""Which partition has what, and what the others answer."""

import re
from zlib import crc32

import grpc
import pytest

from exchange.service.settings import SettingsError, parse_settings, with_partition, with_server
from tests.partitions.rig import CLASSES, SERIES, WEEKLY, Cluster, partitioned
from tests.service.harness import in_loop, leg, quote, reason, refused, running, spread, terms

EACH = range(3)
THEIRS, THEIR_ORDER = SERIES[1], {"order_id": "1000000000001"}
ASTRAY = [
    ("SubmitOrder", {"terms": terms(series=THEIRS.lower())}),
    ("SubmitOrder", {"terms": terms(series="BBBW  350119C00050000")}),
    ("SubmitOrder", {"terms": spread("buy", 1, "1.00", [leg("buy", "BBB"), leg("sell", THEIRS)])}),
    ("SubmitAuction", {"mechanism": "MECHANISM_BLOCK", "terms": terms(series=THEIRS)}),
    ("SubmitQuotes", {"quotes": [quote(series=SERIES[0]), quote(series=THEIRS)]}),
    ("StreamBatches", {"requests": [{"submit": {"terms": terms(series=each)}} for each in SERIES]}),
    ("StreamBatches", {"requests": [{"quotes": {"quotes": [quote(series=THEIRS)]}}]}),
    *((name, {"order": THEIR_ORDER}) for name in ("CancelOrder", "ReplaceOrder", "GetOrder")),
    *((name, {"root": "BBBW"}) for name in ("WithdrawQuotes", "Halt", "SetSession", "DefineClass")),
    ("SetQuoteLimits", {"limits": {"root": "BBB"}}),
    ("AllocateExecution", {"execution_id": "BBBW-1-B"}),
    ("AllocateExecution", {"execution_id": "1000000000001.1-1"}),
    ("ResolveRoute", {"route_id": "0a1b-1000000000001.1"}),
    ("ResolveStockOrder", {"stock_id": "BBB-S1"}),
    ("SetLimitState", {"underlying": "BBB"}),
    ("Resume", {"series": THEIRS}),
    ("ListSeries", {"filter": {"underlyings": ["BBBW"]}}),
    ("StreamDepth", {"filter": {"series": [THEIRS]}}),
    ("PublishStockQuotes", {"quotes": [{"underlying": "BBB"}]}),
    *((name, {"quotes": [quote(series=THEIRS)]}) for name in ("PublishAwayQuotes", "ConnectVenue")),
]


async def roots(floor):
    return sorted({each.root for each in (await floor.named("X").ListSeries()).series})


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([{"addresses": ["a:1"]}, {"addresses": ["A:1"]}], "a:1 is given to partition 0 and to 1"),
        ([{"addresses": ["a:1"], "underlyings": ["spy", "SPY"]}], "SPY is given to partition 0 twice"),
        ([{"addresses": ["a"]}], "'a' is not an address"),
        ([{"addresses": ["a:70000"]}], "is not an address"),
        ([{"addresses": ["0.0.0.0:1"]}], "the address by which clients reach it"),
        ([{"addresses": []}], "partitions.addresses should have at least 1 item"),
        ([{"adresses": ["a:1"]}], "did you mean 'addresses'?"),
    ],
)
def test_a_mistake_in_the_partitions_names_itself(tables, message):
    with pytest.raises(SettingsError, match=re.escape(message)):
        parse_settings({"partitions": tables})


def test_the_port_follows_from_the_addresses():
    settings = parse_settings({"partitions": [{"addresses": ["a:7", "b:7"]}, {"addresses": ["a:8", "a:9"]}]})
    assert with_partition(settings, None).server.port == 7
    assert with_partition(with_server(settings, port=9), 1).server.port == 9
    with pytest.raises(SettingsError, match="the ports 8, 9; choose one with --port"):
        with_partition(settings, 1)
    with pytest.raises(SettingsError, match="no partition 2: the settings have 2, numbered from 0"):
        with_partition(settings, 2)
    with pytest.raises(SettingsError, match=r"no \[\[partitions]]"):
        with_partition(parse_settings({}), 1)


@in_loop
async def test_each_partition_lists_its_own_underlyings_and_numbers_its_own_orders():
    async with partitioned() as floors:
        assert [await roots(floors[at]) for at in EACH] == [["AAA"], ["BBB", "BBBW"], ["CCC"]]
        ids = [(await floors[at].named("A").submit(series=SERIES[at])).order.order_id for at in EACH]
        assert ids == ["1", "1000000000001", "2000000000001"]
        directory = await floors[2].named("A").GetPartitions()
        assert (directory.partition, dict(directory.underlyings)) == (2, {"BBBW": "BBB"})
        assert [list(each.addresses) for each in directory.partitions] == [
            [floors.address(at)] for at in EACH
        ]


@in_loop
async def test_the_sample_class_has_one_owner():
    async with partitioned(classes={}, venues={"CBOE": {}}, simulate=True) as floors:
        await floors[0].named("X").advance(300)
        assert [await roots(floors[at]) for at in EACH] == [
            ["XYZ"] * (at == crc32(b"XYZ") % 3) for at in EACH
        ]


@in_loop
async def test_a_request_in_the_wrong_partition_is_told_the_right_one_and_changes_nothing():
    async with partitioned() as floors:
        caller = floors[0].named("A")
        before = (await caller.GetStatus()).position
        for name, request in ASTRAY:
            call = caller.start(name) if name == "ConnectVenue" else None
            with pytest.raises(grpc.aio.AioRpcError) as caught:
                await (
                    venue_answer(call, request) if name == "ConnectVenue" else caller.attempt(name, request)
                )
            assert f"belongs to partition 1 ({floors.address(1)})" in caught.value.details(), name
            assert caught.value.trailing_metadata()["exchange-partition"] == "1"
            assert name == "ConnectVenue" or (await caller.GetStatus()).position == before
        assert reason((await caller.submit(series="nonsense")).rejection) == "UNKNOWN_SERIES"
        across = spread("buy", 1, "1.00", [leg("buy", SERIES[0]), leg("sell", THEIRS)])
        assert "must have one underlying" in await refused(caller.enter(across), "INVALID_ARGUMENT")
        await refused(caller.GetOrder(order={"order_id": "9" * 15}), "NOT_FOUND")


async def venue_answer(call, request):
    await call.read()
    await call.write(request)
    await call.read()


@in_loop
async def test_every_partition_knows_where_an_operator_put_a_class(tmp_path):
    root, series = "NEW1", "NEW1350119C00050000"
    home = crc32(root.encode()) % 3
    owner = (home + 1) % 3
    settings = {"underlying": SERIES[owner][:3]}
    async with partitioned(data=tmp_path) as floors:
        operator = floors[home].named("OPS")
        bad = await operator.DefineClass(root=root, settings={**settings, "max_size": -1})
        assert bad.HasField("rejection")
        assert root not in (await operator.GetPartitions()).underlyings
        assert not (await operator.DefineClass(root=root, settings=settings)).HasField("rejection")
        assert (await operator.AddSeries(series=[series, "AAA350119C00060000", WEEKLY])).added == 2
        for at in EACH:
            await floors.stop(at)
            await floors.start(at)
            if at != owner:
                text = await refused(floors[at].named("A").submit(series=series), "FAILED_PRECONDITION")
                assert f"belongs to partition {owner}" in text
        assert (await floors[owner].named("A").submit(series=series)).order.open == 5
        moved = (
            await floors[owner].named("OPS").DefineClass(root=root, settings={"underlying": SERIES[home][:3]})
        )
        assert "only the settings can move a class" in moved.rejection.text
        assert [root in await roots(floors[at]) for at in EACH] == [at == owner for at in EACH]


@in_loop
async def test_a_journal_stays_with_its_partition_and_a_class_with_its_open_orders(tmp_path):
    async with running(data=tmp_path / "0", classes=CLASSES) as alone:
        order = (await alone.named("A").submit(series=WEEKLY)).order
    with pytest.raises(
        SettingsError, match="move BBBW away from 1 open orders: BBBW would go to partition 1"
    ):
        async with partitioned(data=tmp_path):
            pass
    async with running(data=tmp_path / "0", classes=CLASSES) as alone:
        await alone.named("A").CancelOrder(order={"order_id": order.order_id})
    async with partitioned(data=tmp_path) as floors:
        status = await floors[0].named("A").GetStatus()
        assert [each.root for each in status.classes] == await roots(floors[0]) == ["AAA"]
        assert "BBB, BBBW, CCC moved" in status.notices[0]
        await refused(floors[0].named("A").submit(series=WEEKLY), "FAILED_PRECONDITION")
    with pytest.raises(SettingsError, match="is partition 2's, so it cannot serve partition 0"):
        async with running(data=tmp_path / "2"):
            pass


def test_processes_serve_the_partitions(tmp_path):
    with Cluster(tmp_path, 2) as cluster:
        outcome = cluster.client(address=cluster.address(1)).buy(series=THEIRS, size=1, price="1.00")
        assert outcome.order_id == THEIR_ORDER["order_id"]
