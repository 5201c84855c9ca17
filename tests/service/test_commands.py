"""`exchange serve`, `demo`, `chain` and `venues`, as a user runs them."""

import asyncio
import json
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service.harness import Caller, connect, in_loop, read_to_end, refused

EXAMPLES = Path(__file__).parents[2] / "examples"
COMMAND = [sys.executable, "-c", "from exchange.cli import main; main()"]


def run(*arguments, folder=None):
    """The input is closed, so a server that starts by mistake stops again."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], cwd=folder, input="", capture_output=True, text=True, timeout=120
    )


def assert_mistake(result, words):
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    assert words in result.stderr
    assert result.stderr.startswith("Error: ")
    assert result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("flags", "settings", "words"),
    [
        (["--chain", "s.toml"], "# no chain", "s.toml"),
        (["--data", "s.toml"], "", "s.toml"),
        (["--date", "9999-01-01", "--clock", "virtual"], "", "from 2000 to 2099"),
        ([], "[limit]", "did you mean 'limits'?"),
        ([], "[venues.CBO]", "did you mean 'CBOE'?"),
        ([], "[venues.CBOE.options]\nlatncy = 1", "latency"),
        ([], '[server]\ntls_certificate = "no.pem"\ntls_key = "no.pem"', "No such file"),
        ([], '[server]\ntls_certificate = "s.toml"\ntls_key = "s.toml"', "not a PEM certificate"),
    ],
)
def test_a_mistake_in_serving_is_one_line(flags, settings, words, tmp_path):
    (tmp_path / "s.toml").write_text(settings)
    result = run("serve", "--port", 0, "--until-stdin-closes", "--config", "s.toml", *flags, folder=tmp_path)
    assert_mistake(result, words)


def test_a_port_that_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert_mistake(
            run("serve", "--port", port, "--until-stdin-closes"), f"cannot listen on 127.0.0.1:{port}"
        )


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
@in_loop
async def test_a_signal_ends_open_streams_and_exits_0(stop):
    flags = ["--port", "0", "--until-stdin-closes", "--simulate", "--config", EXAMPLES / "settings.toml"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    server = await asyncio.create_subprocess_exec(*COMMAND, "serve", *flags, **pipes)
    try:
        banner = (await server.stdout.readuntil(b"Listening on ")).decode()
        async with connect((await server.stdout.readline()).decode().strip()) as channel:
            tops = Caller(channel, {}).StreamTopOfBook()
            await tops.read()
            server.send_signal(stop)
            assert "shutting down" in await refused(read_to_end(tops), "UNAVAILABLE")
        assert await server.wait() == 0
    finally:
        _, errors = await server.communicate(b"\n")
    assert "keeps nothing" in banner
    assert b"Traceback" not in errors


def test_the_demo_tells_both_stories_and_draws_a_trace():
    result = run("demo")
    assert result.returncode == 0, result.stderr
    assert all(words in result.stdout for words in ("filled 5 at 1.12", "routed", "route timer"))


def test_the_demo_on_a_terminal_that_has_only_ascii(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    result = run("demo")
    assert result.returncode == 0, result.stderr
    assert all(words in result.stdout for words in ("[Options 5 Section 4(a)", "route timer -> expired"))


def test_the_demo_takes_a_date_without_a_chain():
    late = run("demo", "--date", "2036-01-02")
    assert (late.returncode, "no unexpired series" in late.stderr) == (2, True), late.stderr
    assert_mistake(run("demo", "--date", "soon"), "--date 'soon' is not a date")


def test_chain():
    path = EXAMPLES / "chain-plain.csv"
    found = json.loads(run("chain", path, "--json", "--date", "2020-01-02").stdout)
    assert (found["series"], found["date"]) == (24, "2020-01-02")
    assert run("chain", path).stdout.startswith("24 series")
    assert_mistake(run("chain", EXAMPLES), "folder")


def test_venues():
    assert {"CBOE", "MIAX"} <= {each["name"] for each in json.loads(run("venues", "--json").stdout)}
    assert_mistake(run("venues", "check", "MIX"), "did you mean 'MIAX'?")
    checked = run("venues", "check", "slow", "--config", EXAMPLES / "settings.toml")
    assert (checked.returncode, checked.stdout.endswith("0 failed, 0 skipped\n")) == (0, True), checked.stdout
