"""Runs the Node client's own suite, and checks its package."""

import re
import shutil
import tarfile

from tests.clients.node import NODE, ROOT, needs_node, run

pytestmark = needs_node


def test_the_node_suite():
    files = sorted(NODE.glob("test/*.test.js"))
    assert re.search(r"^# pass [1-9]", run("node", "--test", "--test-reporter=tap", *files, cwd=NODE), re.M)


def test_the_packed_client_works_away_from_the_checkout(tmp_path, shared, series):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "protos", source / "protos")
    shutil.copytree(NODE, source / "clients" / "node", ignore=shutil.ignore_patterns("node_modules"))
    run("npm", "pack", "--offline", "--pack-destination", tmp_path, cwd=source / "clients" / "node")
    shutil.rmtree(source)
    modules = tmp_path / "node_modules"
    with tarfile.open(next(tmp_path.glob("*.tgz"))) as archive:
        archive.extractall(modules, filter="data")
    (modules / "package").rename(modules / "options-exchange-client")
    assert len(list(modules.glob("*/*.d.ts"))) == len(list(NODE.glob("*.d.ts")))
    (modules / "@grpc").symlink_to(NODE / "node_modules" / "@grpc")
    program = f"""
        import {{ Client }} from "options-exchange-client";
        const client = new Client("{shared.address}");
        console.log((await client.buy({{ series: "{series}", size: 1, price: "1.15" }})).order.bookedPrice);
        client.close();
    """
    assert run("node", "--input-type=module", "--eval", program, cwd=tmp_path) == "1.15\n"
