"""The Node client against three partitions. Its own script has the assertions."""

import subprocess

from tests.clients.node import NODE, needs_node
from tests.journal.process import PATIENCE
from tests.partitions.rig import Cluster, misplaced_class


@needs_node
def test_the_node_client_routes_merges_and_fails_over(tmp_path):
    with Cluster(tmp_path, standbys=1) as cluster:
        command = ["node", NODE / "test/cluster.js", f"{cluster.address(2, 1)},{cluster.address(2)}"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as node:
            try:
                assert node.stdout.readline() == "add a class\n"
                print(*misplaced_class(cluster.client(), "NEW"), file=node.stdin, flush=True)
                assert node.stdout.readline() == "freeze partition 1\n"
                start_next = cluster.depose(1, frozen=True)
                print(file=node.stdin, flush=True)
                start_next()
                assert (node.communicate(timeout=PATIENCE)[0], node.returncode) == ("done\n", 0)
            finally:
                node.kill()
