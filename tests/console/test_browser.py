"""The page in headless Chromium, against `exchange serve` on the virtual clock."""

from contextlib import ExitStack, contextmanager

import grpc
import pytest

from exchange import MILLISECOND
from exchange.service.tokens import token_hash
from exchange.v1 import operations_pb2, operations_pb2_grpc, order_entry_pb2, order_entry_pb2_grpc
from tests.console.browser import Page, chromium, served
from tests.ports import spare_ports
from tests.service.harness import CALL, quote, terms

HIGHER = "XYZ350119C00055000"
HOSTILE = "<img src=x onerror=document.title=1><b>x"


class Floor:
    """Other parties, over gRPC."""

    def __init__(self, channel):
        self.operations = operations_pb2_grpc.OperationsServiceStub(channel)
        self.orders = order_entry_pb2_grpc.OrderEntryServiceStub(channel)

    def advance(self, milliseconds):
        self.operations.AdvanceClock(operations_pb2.AdvanceClockRequest(duration=milliseconds * MILLISECOND))

    def submit(self, member, *arguments, **more):
        request = order_entry_pb2.SubmitOrderRequest(terms=terms(*arguments, **more))
        assert not self.orders.SubmitOrder(
            request, metadata=[("exchange-member", member)]
        ).outcome.rejection.text


@pytest.fixture(scope="module")
def driver():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(driver, tmp_path):
    """Opens the console of a new server that has these settings. The page must log no error."""

    def open_page(settings="", **size):
        (tmp_path / "settings.toml").write_text(settings)
        url, address = stack.enter_context(
            served("--clock", "virtual", "--config", tmp_path / "settings.toml")
        )
        channel = stack.enter_context(grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]))
        return stack.enter_context(watched(driver, url, **size)), Floor(channel)

    with ExitStack() as stack:
        yield open_page


@contextmanager
def watched(driver, url, **size):
    page = Page(driver, url, **size)
    yield page
    driver.get("about:blank")
    assert page.errors() == []


def test_a_find_order_routes_fills_and_tells_its_story(visit):
    page, floor = visit()
    page.see(f"[data-series={CALL}] .national", "1.00 70 1.12 70")
    page.pick(CALL)
    page.order(size="5", price="1.15", routing="FIND")
    page.see(".order", "BUY 5 @ 1.15 FIND", "booked 1.12", "displayed 1.11")
    page.see("#rungs", "5 1.12 CBOE 50 MIAX 20", "5 1.11")
    assert page.text("#rungs .booked") == page.text("#rungs .mine") == "5"
    page.see("#tape", "exposed buy 5 @ 1.12")
    floor.advance(200)
    page.see(".order", "5 away")
    floor.advance(10)
    page.see(".order", "5 filled @ 1.12")
    page.click(".order")
    page.see(
        "#story .steps",
        "Route Timer of 200ms",
        "Routed to CBOE, 5 at 1.12",
        "Filled at CBOE",
        "Options 5 §4(a)",
    )
    for drawn in ("limit", "booked-at", "displayed", "abbo"):
        assert page.all(f"#story svg .trace.{drawn}:not([d=''])")
    assert [len(page.all(f"#story svg .{drawn}")) for drawn in ("wait", "routed", "fill")] == [1, 1, 1]


def test_anothers_booked_price_shows_only_by_its_exposure(visit):
    page, floor = visit()
    page.pick(CALL)
    page.see("#rungs", "1.12 CBOE")
    floor.submit("OTHER", "buy", 50, "1.15", display_size=7)
    page.see("#rungs .booked", "7")
    floor.submit("THIRD", "sell", 50, "1.12")
    page.see("#tape", "trade", "@ 1.12")
    page.until(lambda: not page.all("#rungs .booked"))
    assert not page.all(".order")


def test_auctions_and_imbalances_reach_the_tape(visit):
    page, floor = visit()
    order = terms(size=100, limit="1.10", capacity="CAPACITY_PRIORITY_CUSTOMER")
    floor.orders.SubmitAuction(
        order_entry_pb2.SubmitAuctionRequest(mechanism="MECHANISM_PIM", terms=order, contras=[{}])
    )
    page.see("#tape", "auction PIM buy 100 @ 1.10")
    floor.advance(100)
    page.see("#tape", "trade 100 @ 1.10 PIM")
    floor.operations.Halt(operations_pb2.HaltRequest(root="XYZ"))
    floor.submit("OTHER", size=200, limit="1.15", routing="ROUTING_FIND")
    floor.orders.SubmitQuotes(order_entry_pb2.SubmitQuotesRequest(quotes=[quote(offer="1.15")]))
    floor.operations.Resume(operations_pb2.ResumeRequest(root="XYZ"))
    page.see("#tape", "imbalance", "to buy")


def test_a_spread_from_the_ticket_trades(visit):
    page, floor = visit()
    page.click("#is-spread")
    page.click(f"[data-series={CALL}] .here [data-side=SIDE_BUY]")
    page.click(f"[data-series={HIGHER}] .here [data-side=SIDE_SELL]")
    page.order(size="4", price="0.85")
    page.see(".order", "BUY 4 @ 0.85", "+1 XYZ 19 Jan 35 50 call, -1 XYZ 19 Jan 35 55 call", "4 open")
    legs = [
        {"series": CALL, "side": "SIDE_BUY", "ratio": 1},
        {"series": HIGHER, "side": "SIDE_SELL", "ratio": 1},
    ]
    floor.submit("OTHER", "sell", 4, "0.85", series="", legs=legs)
    page.see("#tape", "trade 4 @ 0.85")
    page.click(".order", "filled")
    page.see("#story", "Filled here, 4 at 0.85", "Prices are net")


def test_replace_cancel_and_the_kill_switch(visit):
    page, floor = visit()
    floor.submit("DEMO")
    page.click(".order button", "Replace")
    page.answer(size="8", price="1.07")
    page.see(".order", "BUY 8 @ 1.07")
    page.click(".order button", "Cancel")
    page.see(".order", "8 cancelled")
    floor.submit("DEMO", size=3)
    page.click("#kill")
    page.answer()
    page.see("#orders", "3 cancelled", "Restricted (kill switch)")
    page.order(price="1.0x")
    page.see("#ticket-answer", "not a price")
    page.order(price="1.00")
    page.see("#ticket-answer", "Rejected")
    page.click("nav a", "Operations")
    page.click("#barred button", "Allow re-entry")
    page.click("nav a", "Trade")
    page.until(lambda: not page.find("#restricted").is_displayed())


def test_an_operator_halts_and_resolves_a_stuck_route(visit):
    page, floor = visit("[venues.CBOE]\noptions = { latency = '1m' }")
    floor.submit("ANN", limit="1.15", routing="ROUTING_FIND")
    floor.advance(5_000)
    page.click("nav a", "Operations")
    page.see("#venues", "CBOE", "1 stuck")
    page.click("#routes button", "Resolve")
    page.answer(size="5")
    page.see("#venues", "0 stuck")
    page.click("#classes button", "Halt")
    page.answer(cause="news")
    page.see("#classes", "halted", "news", "Resume")
    page.click("nav a", "Trade")
    page.see("#ladder-state", "halted")
    page.find(f"[data-series={CALL}] [data-state=halted]")


def test_the_playground_draws_an_example_and_an_edit(visit):
    page, _ = visit()
    page.click("nav a", "Playground")
    page.see("#playground-view", "Every expectation holds", "Routed to CBOE, 5 at 1.12")
    page.find("#rehearsed svg .wait")
    page.find("#scenario").send_keys("buy Z 3@0.50\n  > trade 1@0.50 Z MM1")
    page.click("#run")
    page.see("#verdict", "expected: trade")
    page.click("#cast button", "Z")
    page.see("#rehearsed .steps", "Booked, 3 at 0.50")


def test_hostile_text_stays_text(visit):
    page, floor = visit()
    floor.submit("DEMO", client_order_id=HOSTILE)
    floor.operations.Halt(operations_pb2.HaltRequest(root="XYZ", cause=HOSTILE))
    page.see(".order", HOSTILE)
    page.click("nav a", "Operations")
    page.see("#classes", HOSTILE)
    page.click("nav a", "Playground")
    page.find("#rehearsed svg")
    page.find("#scenario").send_keys("<img/src=x>")
    page.click("#run")
    page.see("#verdict", "<img/src=x>")
    assert (page.all("main img"), page.driver.title) == ([], "Options exchange")


def test_a_token_is_typed_in_and_decides_what_is_shown(visit):
    members = {"ANN": "member", "OPS": "operator"}
    page, _ = visit(
        "".join(
            f'[members.{name}]\nroles = ["{role}"]\ntoken_sha256 = "{token_hash(f"secret-{role}")}"\n'
            for name, role in members.items()
        )
    )
    page.fill("dialog", token="wrong")
    page.click("dialog .primary")
    page.see("dialog", "not one that this server knows")
    page.answer(token="secret-member")
    page.see("body", "ANN", "Prices need the market data role")
    assert "Operations" not in page.text("nav")
    assert "secret" not in page.driver.current_url + page.driver.page_source
    page.click("#who")
    page.answer(token="secret-operator")
    page.see("body", "Operations", "Orders need the member role")


def test_the_page_comes_back_after_a_restart(driver, tmp_path):
    [port] = spare_ports(1)
    with ExitStack() as stack:
        with served("--data", tmp_path, console_port=port) as (url, _):
            page = stack.enter_context(watched(driver, url))
            page.pick(CALL)
            page.order(size="5", price="1.05")
            page.see(".order", "5 open")
        page.see("#connection", "Reconnecting")
        with served("--data", tmp_path, console_port=port):
            page.see("#connection", "Live")
            page.click(".order button", "Cancel")
            page.see(".order", "5 cancelled")
        with served(console_port=port):  # another journal, in which the order never was
            page.until(lambda: not page.all(".order"))
            page.see(f"[data-series={CALL}] .national", "1.12")


def test_only_what_is_in_view_is_drawn_and_followed_among_20_000_series(visit):
    symbols = [
        f"BIG35{month:02}19{right}{strike * 1000:08}"
        for month in range(1, 11)
        for strike in range(1, 1_001)
        for right in "CP"
    ]
    page, floor = visit(f"[classes.BIG]\nseries = {symbols}")
    page.see("#chain-note", "20,000 series")
    floor.submit("OTHER", size=7, series="BIG351019C00002000")
    page.driver.execute_script(
        "const send = WebSocket.prototype.send; window.asked = [];"
        "WebSocket.prototype.send = function (text) { asked.push(JSON.parse(text)); send.call(this, text); }"
    )
    page.click("#expiry option", "19 Oct 35")
    page.see("[data-series=BIG351019C00002000] .here", "1.05 7")
    asked = [
        each for each in page.driver.execute_script("return asked") if each.get("method") == "StreamTopOfBook"
    ]
    assert 0 < len(asked[-1]["request"]["filter"]["series"]) < 60
    assert len(page.all("[data-series]")) < 60


def test_nothing_overflows_a_phone(visit):
    page, floor = visit(width=390, height=800)
    floor.submit("DEMO", limit="1.15", routing="ROUTING_FIND")
    page.click(".order small")
    page.find("#story svg")
    for view in ("Operations", "Playground", "Trade"):
        page.click("nav a", view)
        page.find(f"#{view.lower()}-view:not([hidden])")
        assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 390
