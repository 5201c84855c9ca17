"""The settings file: what it takes, and how it names a mistake."""

import re
from pathlib import Path
from typing import get_args

import pytest

from exchange.service.market_settings import RateSettings
from exchange.service.settings import Settings, SettingsError, read_settings

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples/settings.toml"
HASH = f'token_sha256 = "{"a" * 64}"'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[sever]", "sever is not a setting; did you mean 'server'?"),
        ("[server]\nprot = 1", "server.prot is not a setting; did you mean 'port'?"),
        ("port = 1", "port is not a setting here; it belongs under [server]"),
        ("[server]\nstreams = 1", "it belongs under [limits]"),
        ('[members.a]\nrole = ["member"]', "members.a.role is not a setting; did you mean 'roles'?"),
        ('[members.A]\ntoken = "secret"', "members.A.token is not a setting"),
        (
            '[venues.CBOE]\nlatency = "1ms"',
            "venues.CBOE.latency is not a setting; choose from adapter, options",
        ),
        ('[server]\nclock = "virtaul"', "server.clock cannot be 'virtaul'; did you mean 'virtual'?"),
        (
            '[members.A]\nroles = ["operater"]',
            "members.A.roles cannot be 'operater'; did you mean 'operator'?",
        ),
        ('[members.A]\nroles = "member"', "members.A.roles should be a valid list, not 'member'"),
        ('[server]\nport = "80"', "server.port should be a valid integer, not '80'"),
        ("[server]\nport = 70000", "server.port should be less than or equal to 65535"),
        ("server = 1", "server should be a table"),
        ("[[members]]", "members should be a table"),
        ('[server]\nbusiness_date = "1/2/2026"', "is not a date, such as 2026-01-05"),
        ("[server]\nbusiness_date = 9999-01-01", "server.business_date: 9999-01-01 is not from 2000 to 2099"),
        ("[routing]\nroute_timeout = 2", "routing.route_timeout: 2 is not a duration"),
        ('[classes.XYZ]\nroute_timer = "2s"', "from 1 ms to 1 s"),
        ('[classes.XYZ]\nseries = ["ABC350119C00050000"]', "belongs to another class"),
        ("[classes.XYZ]\nmax_size = 9999999999", "classes.XYZ.max_size: it is from 1 to 999,999 contracts"),
        ('[members.A]\nport = "oto"', "members.A.port cannot be 'oto'; did you mean 'otto'?"),
        ('[members.A]\norders_interval = "2h"', "members.A.orders_interval: an interval is from 1 ms to 1 h"),
        ("[firms.A]\nmax_order_value = -1", "firms.A.max_order_value: the amount cannot be negative"),
        ("[firms.a]\n[firms.A]", "differ only in letter case"),
        ("[[fees.rates]]\nselect = true", "fees.rates.per_contract must be given"),
        ("[[fees.rates]]\nper_contract = 101", "at most 100.00 a contract"),
        (
            "[[fees.rates]]\nper_contract = 1\nroots = 1",
            "fees.rates.roots is not a setting; did you mean 'root'?",
        ),
        ("[fees]\nrates = [" + "{per_contract = 1}," * 201 + "]", "fees.rates should have at most 200 items"),
        ('[schedule]\nclose = "4pm"', "schedule.close: '4pm' is not a time of day"),
        ("[schedule]\nopen = 14:00:00", "close and early_close must be"),
        ('[schedule]\nlate_classes = ["SPY"]\nlate_by = "8h"', "before midnight"),
        ('[members."a b"]', "'a b' is not a name"),
        ("[members.a]\n[members.A]", "differ only in letter case"),
        ('[members.A]\nmax_route_value = "lots"', "members.A.max_route_value: 'lots' is not a price"),
        ('[members.A]\ntoken_sha256 = "secret"', "members.A.token_sha256: this is not a SHA-256"),
        (f"[members.A]\n{HASH}\n[members.B]\n{HASH}", "two have the same token_sha256"),
        ('[server]\ntls_key = "k"', "needs both tls_certificate and tls_key"),
        ("[server]\nport =\xa01", r"(at line 2, column 7): 'port =\xa01'"),
    ],
)
def test_a_mistake_names_itself(text, message, tmp_path):
    path = tmp_path / "settings.toml"
    path.write_text(text + "\n", encoding="utf-8")
    with pytest.raises(SettingsError, match=re.escape(message)) as caught:
        read_settings(path)
    assert str(caught.value).startswith(str(path))
    assert "secret" not in str(caught.value).removeprefix(str(path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_however_an_editor_saved_it(encoding, line_end, tmp_path):
    (tmp_path / "s.toml").write_bytes(f"# é\n{EXAMPLE.read_text()}".replace("\n", line_end).encode(encoding))
    assert read_settings(tmp_path / "s.toml") == read_settings(EXAMPLE)


def test_words_are_taken_as_the_command_line_spells_them_and_files_from_the_settings_folder(tmp_path):
    server = '[server]\nclock = "Virtual"\ntls_key = "k"\ntls_certificate = "c"'
    (tmp_path / "s.toml").write_text(f'{server}\n[members.mm]\nroles = ["Market-Maker"]')
    settings = read_settings(tmp_path / "s.toml")
    assert (settings.server.clock, settings.server.tls_key) == ("virtual", str(tmp_path / "k"))
    assert settings.members["MM"].roles == ["market_maker"]


def test_the_manual_has_every_key():
    manual = (ROOT / "docs/serving.md").read_text(encoding="utf-8")
    tables = [
        (get_args(field.annotation) or [field.annotation])[-1] for field in Settings.model_fields.values()
    ]
    tables.append(RateSettings)
    assert [key for table in tables for key in table.model_fields if f"`{key}`" not in manual] == []
