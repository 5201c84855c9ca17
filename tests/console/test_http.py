"""Who gets the page and its WebSocket, and what a connection may send."""

import asyncio
import re
import ssl
from pathlib import Path

import aiohttp
import pytest
import trustme

from exchange.console import gateway
from exchange.console.connection import MAX_CALLS
from exchange.console.guards import Guard
from exchange.service import network
from exchange.service.settings import SettingsError
from tests.console.wire import console
from tests.service.harness import in_loop, running

PAGE = Path(gateway.__file__).with_name("page")


@in_loop
async def test_only_the_pages_files_are_served_and_each_under_a_strict_policy():
    async with console() as site:
        for path, status, kind in [
            ("", 200, "text/html"),
            ("main.js", 200, "text/javascript"),
            ("base.css", 200, "text/css"),
            ("gateway.py", 404, "text/plain"),
            ("..%2fgateway.py", 404, "text/plain"),
            ("socket", 403, "text/plain"),
        ]:
            response = await site.get(path)
            policy = response.headers["Content-Security-Policy"]
            assert (response.status, response.content_type) == (status, kind)
            assert "default-src 'none'" in policy
            assert "frame-ancestors 'none'" in policy
            assert "unsafe" not in policy
        assert (await site.get(method="POST")).status == 405
        assert (await site.get("socket", Origin=site.origin)).status == 400


def test_the_page_names_no_other_site_and_never_writes_markup():
    for path in PAGE.iterdir():
        text = path.read_text(encoding="utf-8").replace("http://www.w3.org/2000/svg", "")
        assert not re.search(
            r"https?://|innerHTML|outerHTML|insertAdjacentHTML|(local|session)Storage", text
        ), path


@in_loop
async def test_another_sites_name_or_origin_is_refused():
    async with console(console={"hosts": ["Desk.test"]}) as site:
        assert (await site.get(Host="localhost:9")).status == 200
        assert (await site.get(Host="desk.test")).status == 200
        for host in ("other.test", "127.0.0.1.other.test", "localhost@other.test", "localhost:1:2"):
            assert (await site.get(Host=host)).status == 403
        attempts = [{"origin": each} for each in (None, "null", "http://other.test", "http://127.0.0.1:1")]
        for options in [*attempts, {"origin": "http://other.test", "headers": {"Host": "other.test"}}]:
            with pytest.raises(aiohttp.WSServerHandshakeError) as caught:
                await site.connect(**options)
            assert caught.value.status == 403
        assert (await site.get("main.js", Origin="http://other.test")).status == 403


def test_a_server_beyond_loopback_answers_to_addresses_but_not_to_unknown_names():
    guard = Guard("0.0.0.0", [], has_tls=True)
    assert not guard.objection({"Host": "192.0.2.1:80", "Origin": "https://192.0.2.1:80"}, True)
    assert guard.objection({"Host": "192.0.2.1:80", "Origin": "http://192.0.2.1:80"}, True)
    assert guard.objection({"Host": "other.test"}, False)
    assert guard.objection({}, False)


@in_loop
async def test_it_has_the_servers_tls(tmp_path):
    authority, trusting = trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trusting)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "both.pem")
    server = dict.fromkeys(("tls_certificate", "tls_key"), str(tmp_path / "both.pem"))
    async with console(trusting, server=server) as site:
        assert site.url.startswith("https://")
        assert (await (await site.connect()).call("GetCaller"))["name"] == "DEMO"
        with pytest.raises(aiohttp.ClientError):
            await site.http.get(site.url.replace("https", "http"))


@in_loop
async def test_a_taken_port_is_a_clear_error():
    taken, _ = network.listen("127.0.0.1", 0)
    with taken:
        async with running(console={"port": taken.getsockname()[1]}) as floor:
            with pytest.raises(SettingsError, match="cannot listen on"):
                await gateway.open_console(floor.server)


@in_loop
async def test_a_frame_that_is_no_call_ends_only_its_own_connection():
    frames = [
        "",
        "[]",
        "[" * 50_000,
        '{"id": true}',
        '{"id": 1, "method": []}',
        '{"id": 1, "metadata": 3}',
        b"1",
    ]
    async with console() as site:
        other = await site.connect()
        for frame, code in [*((each, 1008) for each in frames), (" " * (gateway.MAX_FRAME_BYTES + 1), 1009)]:
            socket = (await site.connect()).socket
            await (socket.send_bytes if isinstance(frame, bytes) else socket.send_str)(frame)
            assert (await socket.receive()).data == code
        assert await other.code("GetCaller") == "OK"


@in_loop
async def test_bytes_that_are_not_http_leave_no_traceback(caplog):
    async with console() as site:
        reader, writer = await asyncio.open_connection("127.0.0.1", site.origin.rpartition(":")[2])
        writer.write(b"GET / HTTP/1.1\r\nno colon\r\n\r\n")
        assert b" 400 " in await reader.readline()
        writer.close()
    assert not [record for record in caplog.records if record.exc_info]


@in_loop
async def test_connections_and_their_calls_are_limited():
    async with console(console={"connections": 1}, limits={"streams": 1_000}) as site:
        page = await site.connect()
        with pytest.raises(aiohttp.WSServerHandshakeError) as caught:
            await site.connect()
        assert caught.value.status == 503
        for _ in range(MAX_CALLS):
            await page.call("StreamReports")
        assert await page.code("StreamReports") == "RESOURCE_EXHAUSTED"


@in_loop
async def test_a_stopping_server_ends_streams_and_then_says_goodbye():
    async with console() as site:
        page = await site.connect()
        number = await page.start("StreamReports")
        await page.read(number)
        stopping = asyncio.create_task(site.floor.server.drain())
        assert (await page.read(number))["code"] == "UNAVAILABLE"
        assert (await page.socket.receive()).data == 1001
        await stopping
        site.floor.server.on_drained.clear()
