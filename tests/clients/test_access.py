import hashlib

import pytest
import trustme

from exchange_client import AccessDenied, Client, PrivateExchange, Role, Unavailable
from tests.clients.node import NODE, needs_node, run


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tls")


@pytest.fixture(scope="module")
def secured(folder):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    trustme.CA().cert_pem.write_to_path(folder / "other.pem")
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(folder / "server.pem")
    issued.private_key_pem.write_to_path(folder / "server.key")
    settings = f"""
        [server]
        tls_certificate = '{folder / "server.pem"}'
        tls_key = '{folder / "server.key"}'
        [members.OPS]
        roles = ["operator"]
        token_sha256 = "{hashlib.sha256(b"secret").hexdigest()}"
    """
    with PrivateExchange(settings=settings) as server:
        yield server


def test_a_new_member_trades_over_tls_with_its_token(secured, folder):
    with Client(secured.address, ca=folder / "ca.pem", token="secret\n") as operator:
        token = operator.ops.put_member("alice", roles=[Role.MEMBER], new_token=True).token
    with Client(secured.address, ca=folder / "ca.pem", token=token) as alice:
        assert alice.buy(series=alice.directory()[0].series, size=1, price="1").order.member == "ALICE"
        with pytest.raises(AccessDenied, match="operator"):
            alice.ops.status()


@pytest.mark.parametrize("token", [None, "wrong"])
def test_without_the_token(secured, folder, token):
    with Client(secured.address, ca=folder / "ca.pem", token=token) as client, pytest.raises(AccessDenied):
        client.buy(series="XYZ350119C00050000", size=1, price="1")


def test_a_server_from_another_authority_is_not_trusted(secured, folder):
    with (
        Client(secured.address, ca=folder / "other.pem", token="secret") as client,
        pytest.raises(Unavailable),
    ):
        client.ops.status()


@needs_node
def test_the_node_client_over_tls(secured, folder):
    program = f"""
        const ca = require("node:fs").readFileSync("{folder / "ca.pem"}");
        const client = new (require(".").Client)("{secured.address}", {{ ca, token: "secret" }});
        client.directory().then((found) => console.log(found.length)).finally(() => client.close());
    """
    assert run("node", "--eval", program, cwd=NODE) == "1\n"
