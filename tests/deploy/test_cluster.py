"""`python -m deploy.cluster`, as a user runs it."""

import http.client
import os
import re
import signal
import socket
import sys
from contextlib import closing

import pytest

from exchange_client import Client
from tests.deploy.rig import PATIENCE, SERIES, run, running, trade
from tests.ports import spare_ports


def command(ports, *more):
    flags = {"--port": 0, "--fix-port": 4, "--console-port": 8, "--nats-port": 12}
    chosen = [f"{flag}={ports[at]}" for flag, at in flags.items()]
    return [sys.executable, "-m", "deploy.cluster", *chosen, *more]


def processes(output):
    return {name: int(pid) for name, pid in re.findall(r"(?m)^(\S+): process (\d+)$", output)}


def assert_all_ended(output, count):
    assert len(processes(output)) == count
    for pid in processes(output).values():
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def console_status(port):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as browser:
        browser.request("GET", "/")
        return browser.getresponse().status


def test_it_trades_through_a_takeover_and_a_restart(tmp_path):
    ports = spare_ports(18)
    start, address = command(ports, "--data", tmp_path / "kept here"), f"127.0.0.1:{ports[0]}"
    with running(start, tmp_path / "first.log") as cluster:
        output = cluster.said(f"\nListening on {address}\n")
        with Client(address, timeout=PATIENCE) as client:
            assert [trade(client, series) for series in SERIES] == [0, 1]
            resting = {client.buy(series=series, size=2, price="0.50").order_id for series in SERIES}
            assert console_status(ports[8]) == 200

            os.kill(processes(output)["partition-0a"], signal.SIGKILL)
            assert [trade(client, series) for series in SERIES] == [0, 1]
        assert f"partition-0b: FIX 4.2 to ISE on 127.0.0.1:{ports[5]}" in cluster.said("0b: Listening on")
        assert console_status(ports[9]) == 200
        cluster.process.terminate()
        assert cluster.process.wait(PATIENCE) == 0
    assert re.findall("(.*): ended", cluster.log.read_text()) == ["partition-0a"]
    assert_all_ended(output, 7)

    with running(start, tmp_path / "second.log") as cluster:
        output = cluster.said(f"\nListening on {address}\n")
        with Client(address, timeout=PATIENCE) as client:
            assert {order.order_id for order in client.orders()} == resting
        os.killpg(cluster.process.pid, signal.SIGINT)  # as a terminal sends Ctrl-C
        assert cluster.process.wait(PATIENCE) == 0
    assert ": ended" not in cluster.log.read_text()
    assert_all_ended(output, 7)


def test_a_stop_during_the_start_leaves_nothing(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    with running(command(spare_ports(18)), tmp_path / "log", TMPDIR=str(scratch)) as cluster:
        cluster.said("partition-1a: process")
        cluster.process.terminate()
        assert cluster.process.wait(PATIENCE) == 0
    output = cluster.log.read_text()
    assert "Traceback" not in output
    assert_all_ended(output, len(processes(output)))
    assert list(scratch.iterdir()) == []


def test_a_server_that_cannot_start_stops_the_rest(tmp_path):
    done = run(*command(spare_ports(18), "--chain", tmp_path / "missing.csv"))
    assert done.returncode == 2
    assert re.fullmatch(r"Error: partition-.a did not start: .*missing\.csv.*\n", done.stderr)
    assert_all_ended(done.stdout, 5)


def test_a_taken_port_is_named_before_anything_starts(tmp_path):
    ports = spare_ports(18)
    with socket.create_server(("127.0.0.1", ports[13])):
        done = run(*command(ports, "--data", tmp_path / "data"))
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"Error: cannot use port {ports[13]}: Address already in use; change --nats-port\n"
    assert not (tmp_path / "data").exists()


def test_a_simulation_with_nothing_to_follow_is_refused():
    done = run(*command(spare_ports(18), "--simulate"))
    assert (done.returncode, "needs the prices of a --chain" in done.stderr) == (2, True)


def test_ports_must_fit():
    done = run(*command(spare_ports(18), "--port=0"))
    assert (done.returncode, done.stderr) == (2, "Error: --port needs 4 ports in a row, from 1 to 65535\n")
