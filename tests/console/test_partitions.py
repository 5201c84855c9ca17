"""One page, at partition 0, reaches them all."""

import re
from contextlib import asynccontextmanager

import aiohttp

from exchange.console import story
from exchange.console.gateway import open_console
from tests.console.browser import Page, chromium
from tests.console.wire import Console
from tests.partitions.rig import SERIES, WEEKLY, Cluster, partitioned
from tests.service.harness import in_loop, terms, token_of, with_tokens

FIRST = str(10**12 + 1)
MEMBERS = with_tokens(
    ANN={"roles": ["member", "market_data"]}, BOB={"roles": ["member"]}, OPS={"roles": ["operator"]}
)


@asynccontextmanager
async def consoles(**tables):
    async with aiohttp.ClientSession() as http, partitioned(**tables) as floors:
        yield floors, Console(floors[0], await open_console(floors[0].server), http)


@in_loop
async def test_another_partition_judges_the_callers_own_token():
    async with consoles(members=MEMBERS) as (_, site):
        ann, bob, ops, stranger = [(await site.holding(token_of(name))).at(1) for name in [*MEMBERS, "X"]]
        outcome = (await ann.call("SubmitOrder", {"terms": terms(series=SERIES[1])}))["outcome"]
        assert (outcome["order"]["order_id"], outcome["order"]["member"]) == (FIRST, "ANN")
        assert await stranger.code("GetDirectory") == "UNAUTHENTICATED"
        assert await bob.code("GetStory", FIRST) == "NOT_FOUND"
        assert await bob.code("GetFeedEnds", "BBB") == await bob.code("GetStatus") == "PERMISSION_DENIED"
        assert await ops.call("GetCaller") == {"journal_id": "", "last_report": 0}
        assert (await ops.call("GetDirectory"))["BBBW"] == {"underlying": "BBB", "series": [WEEKLY]}
        assert (await ann.call("GetFeedEnds", "BBB"))["orders"] > 0


@in_loop
async def test_what_cannot_be_sent_elsewhere_is_refused_with_its_cause():
    async with consoles() as (floors, site):
        page = await site.named("DEMO")
        assert "no partition 3" in (await page.at(3).attempt("GetDirectory"))["text"]
        assert (
            await page.at(1).code("ListExamples")
            == await page.at(1).code("ListOrders", 5)
            == "INVALID_ARGUMENT"
        )
        assert "belongs to partition 2" in (await page.at(1).attempt("Halt", {"root": "CCC"}))["text"]
        for journal, code in (("other", "FAILED_PRECONDITION"), ("\u00e9", "INVALID_ARGUMENT")):
            assert await (await site.connect({"exchange-journal": journal})).at(1).code("ListOrders") == code
        await floors.stop(1)
        assert await page.at(1).code("ListOrders") == "UNAVAILABLE"
        assert await page.at(2).code("ListOrders") == "OK"


@in_loop
async def test_a_story_from_far_back_in_another_partition():
    async with consoles() as (floors, site):
        demo = floors[1].named("DEMO")
        await demo.submit(series=SERIES[1])
        batches = demo.start("StreamBatches")
        await batches.write({"requests": [{"submit": {"terms": terms(limit="0.50", series=WEEKLY)}}] * 800})
        await batches.read()
        await floors[1].named("OTHER").submit("sell", series=SERIES[1])
        told = await (await site.named("DEMO")).at(1).call("GetStory", FIRST)
        assert [step["kind"] for step in told["steps"]] == ["accepted", "booked", "fill"]
        assert told["notes"] == [story.ELSEWHERE]
        batches.cancel()


def test_the_page_trades_and_operates_every_partition_and_shows_one_that_is_down(tmp_path):
    with chromium() as driver, Cluster(tmp_path, console={"port": 0}) as cluster:
        page, other = (
            Page(driver, re.search(r"Console at (\S+)", cluster.nodes[0].banner)[1]),
            cluster.client("B"),
        )
        page.see("#root", "AAA BBB BBBW CCC")
        for root, series in (("CCC", SERIES[2]), ("AAA", SERIES[0]), ("BBB", SERIES[1])):
            page.click(f"#root [value={root}]")
            page.pick(series)
            page.order(size="5", price="1.05")
            page.see(".order", f"{root} 19 Jan 35 50 call")
            page.see(f"[data-series={series}] .here", "1.05 5")
        other.sell(series=SERIES[1], size=2, price="1.05")
        page.see("#tape", "trade 2 @ 1.05")
        page.see("#rungs .mine", "3")
        page.click(f"[data-order='{FIRST}'] .actions button", "Replace")
        page.answer(size="9")
        page.click(f"[data-order='{FIRST}'] .plain")
        page.see("#story .steps", "Filled here, 2 at 1.05", "Replaced: buy 9")

        cluster.kill(1)
        page.see("#outages", "Partition 1 is down", "(BBB, BBBW)")
        page.see("#root", "BBB (down)")
        page.see(f"[data-order='{FIRST}']", "partition down")
        page.until(lambda: "1.05" not in page.text("#chain-rows") + page.text("#rungs"))
        page.order(size="1", price="1.00")
        page.see("#ticket-answer", "Partition 1 is down; nothing was sent")
        page.click(f"[data-order='{2 * 10**12 + 1}'] .actions button", "Cancel")
        page.see(f"[data-order='{2 * 10**12 + 1}']", "5 cancelled")
        page.click("nav a", "Operations")
        page.see("#classes", "Partition 1 down", "AAA partition 0 open", "CCC partition 2 open")
        page.click("#classes .row:last-child button", "Halt")
        page.answer(cause="news")
        page.see("#classes", "CCC partition 2 halted")

        cluster.start(1)
        page.see("#classes", "BBB partition 1 open")
        page.click("nav a", "Trade")
        page.see(f"[data-series={SERIES[1]}] .here", "1.05 7")
        assert page.text("#outages") == ""
        page.click("#kill")
        page.answer()
        page.see(f"[data-order='{FIRST}']", "7 cancelled")
        page.see("[data-order='1']", "5 cancelled")
        page.click("nav a", "Operations")
        page.see("#barred", "DEMO")
        assert page.text("#barred") == "DEMO kill switch Allow re-entry"
        page.click("#barred button")
        page.until(lambda: not page.text("#barred"))
        driver.get("about:blank")
        assert page.errors() == []
