"""Folders, streams, settings and credentials that must be refused, each with its cause."""

import asyncio
import re
import signal
import socket
import subprocess
from contextlib import ExitStack

import pytest
import trustme

from exchange.service.settings import SettingsError, read_settings
from tests.failover.calls import buy, open_orders
from tests.failover.cluster import Cluster
from tests.journal.process import COMMAND, PATIENCE, ServerProcess, run_command

SERVERS = 'servers = ["nats://127.0.0.1:4222"]\n'


def refusal(member):
    assert member.process.wait(PATIENCE) == 2
    said = member.log.read_text()
    assert "Traceback" not in said
    return said


def trade_and_stop(cluster):
    cluster.start("a")
    leader = asyncio.run(cluster.leader())
    buy(leader, "first")
    assert leader.stop(signal.SIGTERM) == 0
    return leader.folder


def test_a_plain_folder_is_refused_and_left_as_it_was(cluster, node, stream):
    with ServerProcess(cluster.folder / "a") as plain:
        buy(plain, "first")
        plain.stop(signal.SIGTERM)
    before = run_command("verify", "--data", cluster.folder / "a").stdout
    assert "holds a journal that was never replicated" in refusal(cluster.start("a"))
    assert run_command("verify", "--data", cluster.folder / "a").stdout == before
    assert "error" in asyncio.run(node.ask(f"STREAM.INFO.{stream}_0"))


def test_the_folder_of_another_stream_is_refused(cluster, node, stream):
    trade_and_stop(cluster)
    cluster.settings = node.table(f"{stream}-OTHER")
    cluster.start("b")
    asyncio.run(cluster.leader())
    assert re.search(r"holds the journal \w+, and the stream holds \w+", refusal(cluster.start("a")))


def test_the_folder_of_a_lost_stream_can_be_served_alone_but_never_starts_a_new_stream(cluster, node, stream):
    folder = trade_and_stop(cluster)
    asyncio.run(node.ask(f"STREAM.DELETE.{stream}_0"))
    assert "since it is gone or empty" in refusal(cluster.start("a"))
    assert "does not exist" in run_command("audit", "--config", folder.with_suffix(".toml")).stderr
    assert "error" in asyncio.run(node.ask(f"STREAM.INFO.{stream}_0"))
    with ServerProcess(folder) as alone:
        assert open_orders(alone) == ["first"]
        assert "was a copy of a stream" in alone.banner
    assert "has been served without its stream" in refusal(cluster.start("a"))


def test_a_stream_put_back_from_an_older_copy_is_refused_even_once_it_has_grown(cluster, node, stream):
    async def cut_back(name):
        import base64

        import nats

        config = (await node.ask(f"STREAM.INFO.{name}"))["config"]
        first = (await node.ask(f"STREAM.MSG.GET.{name}", {"seq": 1}))["message"]
        await node.ask(f"STREAM.DELETE.{name}")
        await node.ask(f"STREAM.CREATE.{name}", config)
        async with await nats.connect(node.urls) as client:
            await client.request(first["subject"], base64.b64decode(first["data"]), timeout=PATIENCE)

    trade_and_stop(cluster)
    asyncio.run(cut_back(f"{stream}_0"))
    assert f"which the stream {stream}_0 lacks;" in refusal(cluster.start("a"))
    cluster.start("b")
    for key in "wxyz":
        buy(asyncio.run(cluster.leader()), key)
    assert f"which the stream {stream}_0 lacks;" in refusal(cluster.start("a"))


def test_credentials_and_tls_are_used_and_no_failure_shows_a_secret(nats_nodes, node, tmp_path):
    """The failures run side by side, since each is tried for a while."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem := tmp_path / "id.pem")
    (tmp_path / "right").write_text("ise:s3cret:1\n")
    (tmp_path / "wrong").write_text("ise:s3cret:2\n")
    guarded = f"""
        authorization {{ users: [{{ user: ise, password: "s3cret:1", permissions: {{
            publish: ["EXCHANGE_0.>", "$JS.API.>"], subscribe: ["EXCHANGE_0.heartbeat", "_INBOX.>"]
        }} }}] }}
        tls {{ cert_file: "{pem}", key_file: "{pem}", ca_file: "{tmp_path / "ca.pem"}", verify: true }}"""
    files = 'credentials_file = "right"\ntls_ca = "ca.pem"\ntls_certificate = "id.pem"\ntls_key = "id.pem"'
    with ExitStack() as stack:
        nats = stack.enter_context(nats_nodes(tmp_path / "nats", 1, guarded))
        deaf = stack.enter_context(socket.socket())
        deaf.bind(("127.0.0.1", 0))
        sound = nats.table(more=files).replace("nats://", "tls://")
        mistakes = {
            "refuses the credentials": sound.replace('"right"', '"wrong"'),
            "certificate verify failed": sound.replace('tls_ca = "ca.pem"', ""),
            "no server can be reached": sound.replace(f":{nats.ports[0]}", f":{deaf.getsockname()[1]}"),
            "secure connection not available": sound.replace(f":{nats.ports[0]}", f":{node.ports[0]}"),
            "credentials_file: ": sound.replace('"right"', '"absent"'),
            "not unencrypted PEM": sound.replace('"ca.pem"', '"right"'),
        }
        failing = {
            cause: stack.enter_context(Cluster(tmp_path, settings)).start(f"wrong-{number}")
            for number, (cause, settings) in enumerate(mistakes.items())
        }
        barred = stack.enter_context(Cluster(tmp_path, sound.replace("EXCHANGE", "OTHER")))
        barred.start("barred")
        leader, standby = asyncio.run(stack.enter_context(Cluster(tmp_path, sound)).pair())
        assert buy(leader, "first").order.open
        asyncio.run(barred.until(lambda: "permissions violation" in barred.members["barred"].log.read_text()))
        said = {cause: refusal(member) for cause, member in failing.items()}
        assert {
            cause: text for cause, text in said.items() if cause not in text.partition("Error: ")[2]
        } == {}
        assert "s3cret" not in str([said, leader.lines, leader.log.read_text(), standby.log.read_text()])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "journal.replication.servers must be given"),
        ('servers = "nats://ise:s3cret@127.0.0.1"', "put that in credentials_file"),
        ('servers = ["nats://s3cret@127.0.0.1"]', "put that in credentials_file"),
        ("servers = []", "not a list of 1 to 32 addresses"),
        ('servers = ["127.0.0.1:4222"]', "address 1 is neither nats://HOST:PORT nor tls://HOST:PORT"),
        ('servers = ["nats://127.0.0.1:99999"]', "address 1 is neither"),
        (SERVERS + 'stream = "a.b"', "'a.b' is not a stream's name"),
        (SERVERS + 'takeover_after = "5ms"', "takeover_after: it is from 1 s to 10 m"),
        (SERVERS + 'tls_ca = "ca.pem"', "must start with tls://"),
        (SERVERS + 'tls_key = "key.pem"', "needs both tls_certificate and tls_key"),
        (SERVERS + 'password = "s3cret"', "journal.replication.password is not a setting"),
    ],
)
def test_a_mistake_in_the_settings_names_itself(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(f"[journal.replication]\n{text}\n")
    with pytest.raises(SettingsError, match=re.escape(message)) as caught:
        read_settings(tmp_path / "s.toml")
    assert "s3cret" not in str(caught.value).removeprefix(str(tmp_path))


@pytest.mark.parametrize("command", ["serve", "audit"])
def test_without_its_library_it_says_what_to_install(command, node, tmp_path):
    (tmp_path / "s.toml").write_text(node.table())
    without = [*COMMAND[:-1], f"import sys; sys.modules['nats'] = None; {COMMAND[-1]}"]
    arguments = [*without, command, "--config", tmp_path / "s.toml"]
    ran = subprocess.run(arguments, capture_output=True, text=True, timeout=PATIENCE, check=False)
    assert (ran.returncode, "pip install '.[nats]'" in ran.stderr) == (2, True)


def test_a_reader_needs_one_journal(tmp_path):
    (config := tmp_path / "s.toml").touch()
    for arguments, message in {
        (): "give either --data DIR, or --config FILE",
        ("--data", tmp_path, "--config", config): "give either",
        ("--data", tmp_path, "--partition", 0): "--partition goes with --config",
        ("--config", config): "has no [journal.replication]",
    }.items():
        ran = run_command("verify", *arguments)
        assert (ran.returncode, message in ran.stderr) == (2, True), ran.stderr
