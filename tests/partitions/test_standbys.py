"""Two partitions, each with a real standby on a NATS stream, and a client that is given one address."""

import signal
import subprocess

import pytest

from exchange_client import Client
from tests.clients.node import NODE, needs_node
from tests.failover.conftest import nats_nodes, node, stream  # noqa: F401
from tests.journal.process import PATIENCE
from tests.partitions.rig import SERIES, Cluster

BID = {"size": 1, "price": "0.10"}


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_trading_and_the_kill_switch_go_on_through_a_takeover(tmp_path, node, stream, fault):  # noqa: F811
    cluster = Cluster(tmp_path, 2, standbys=1)
    cluster.config.write_text(cluster.config.read_text() + node.table(stream))
    with cluster:
        leader, standby = cluster.nodes[1], cluster.launch(1, at=1, data="standby")
        assert standby.process.stdout.readline().startswith("Standing by")
        trader, stopped = cluster.client("TRADER"), cluster.client("STOPPED")
        assert trader.ops.define_class("NEW", underlying="BBB").accepted
        assert trader.ops.add_series("NEW360118C00050000").added == 1
        reports = trader.stream_reports()
        outcomes = [trader.buy(series=each, **BID) for each in SERIES[:2]]
        assert all(stopped.buy(series=each, **BID).accepted for each in SERIES[:2])
        leader.process.send_signal(fault)
        stopped.kill_switch()
        assert stopped.orders() == []
        outcomes += [trader.buy(series=each, **BID) for each in (*SERIES[:2], "NEW360118C00050000")]
        leader.process.send_signal(signal.SIGCONT)
        outcomes.append(trader.cancel(order_id=outcomes[1].order_id))
        sent = [report for outcome in outcomes for report in outcome.reports]
        assert {reports.next(timeout=PATIENCE) for _ in sent} == set(sent)
        assert [int(order.order_id) // 10**12 for order in trader.orders()] == [0, 0, 1, 1]


@pytest.fixture
def standby_address(tmp_path, node, stream):  # noqa: F811
    cluster = Cluster(tmp_path, 2, standbys=1)
    cluster.config.write_text(cluster.config.read_text() + node.table(stream))
    with cluster:
        assert cluster.launch(1, at=1, data="standby").process.stdout.readline().startswith("Standing by")
        yield cluster.address(1, at=1)


def test_a_standbys_address_is_enough(standby_address):
    with Client(standby_address, timeout=PATIENCE) as client:
        assert all(client.buy(series=each, **BID).accepted for each in SERIES[:2])


@needs_node
def test_a_standbys_address_is_enough_for_the_node_client(standby_address):
    script = f"""
        const client = new (require("./").Client)("{standby_address}", {{ timeoutMs: {PATIENCE * 1000} }});
        const buy = (series) => client.buy({{ series, size: 1, price: "0.10" }});
        Promise.all({list(SERIES[:2])}.map(buy))
            .then((outcomes) => console.log(outcomes.map((each) => each.accepted).join()))
            .finally(() => client.close());"""
    ran = subprocess.run(["node", "-e", script], cwd=NODE, capture_output=True, text=True, check=False)
    assert (ran.stdout, ran.stderr) == ("true,true\n", "")
