import grpc
import pytest
import trustme

from tests.peer.rig import buy, rigged, until
from tests.service.harness import in_loop, token_of, with_tokens
from venues import VenueSetup, registry

HERE = {"address": "127.0.0.1:50061", "member": "HOME"}
SECRET = "a secret"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs the option address"),
        ({"address": HERE["address"]}, "needs the option member, or a token"),
        ({**HERE, "adress": "x"}, "did you mean 'address'"),
        ({**HERE, "address": "127.0.0.1"}, "write HOST:PORT"),
        ({**HERE, "address": "127.0.0.1:50061,"}, "write HOST:PORT"),
        ({**HERE, "address": ",".join(["127.0.0.1:50061"] * 9)}, "the limit is 8"),
        ({**HERE, "address": 50061}, "address must be text"),
        ({**HERE, "tls": "yes"}, "tls must be true or false"),
        ({**HERE, "tls": False, "ca": "ca.pem"}, "tls cannot be false"),
        ({**HERE, "ca": "absent.pem"}, "absent.pem cannot be read"),
        ({**HERE, "token": SECRET}, "ASCII without spaces"),
        ({**HERE, "token": [SECRET]}, "token must be text"),
        ({**HERE, "token": SECRET, "token_env": "T"}, "only one of the options token and token_env"),
        ({**HERE, "token_env": SECRET}, "holds no token"),
        ({**HERE, "token_file": "absent"}, "absent: no such file"),
        # Building an adapter connects to nothing.
        ({"address": "peer.invalid:1", "token": "t"}, "clear text"),
    ],
)
def test_a_bad_option_is_named_and_a_token_is_not(options, message):
    with pytest.raises(registry.VenueError, match=message) as caught:
        registry.build(registry.load("peer"), VenueSetup(name="FAR", options=options))
    assert SECRET not in str(caught.value)


@in_loop
async def test_tls_and_each_way_to_give_a_token(tmp_path, monkeypatch):
    authority, files = trustme.CA(), {name: str(tmp_path / name) for name in ("tls_certificate", "tls_key")}
    issued, ca, token_file = authority.issue_cert("127.0.0.1"), str(tmp_path / "ca"), tmp_path / "token"
    issued.cert_chain_pems[0].write_to_path(files["tls_certificate"])
    issued.private_key_pem.write_to_path(files["tls_key"])
    authority.cert_pem.write_to_path(ca)
    token_file.write_text("outdated")
    monkeypatch.setenv("PEER_TOKEN", token_of("HOME"))
    credentials = grpc.ssl_channel_credentials(authority.cert_pem.bytes())
    async with rigged() as rig:
        await rig.start_peer(server=files, credentials=credentials, members=with_tokens(HOME={}, MAKER={}))
        await rig.floor.member("MAKER").submit("sell", 10, "1.10")

        await rig.start_adapter(tls=True, token=token_of("HOME"))
        await until(lambda: rig.link.trouble)
        assert "certificate" in rig.link.trouble.lower()

        await rig.start_adapter(ca=ca, token_file=str(token_file))
        await until(lambda: "token" in rig.link.trouble)
        token_file.write_text(token_of("HOME") + "\r\n")
        await rig.connected()

        for order, token in enumerate([{"token": token_of("HOME")}, {"token_env": "PEER_TOKEN"}]):
            await rig.start_adapter(ca=ca, **token)
            await rig.connected()
            assert await rig.send(buy(order)) == [(4, 11_000)]
