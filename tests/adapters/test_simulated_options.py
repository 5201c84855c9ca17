import re
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from venues import VenueSetup, registry
from venues.simulated.options import Options, Outage, read_options

DEFAULTS = Options(size=50, latency=0.002)
MANUAL = (Path(__file__).parents[2] / "docs" / "venues.md").read_text(encoding="utf-8")


def test_options_are_read_from_toml():
    table = tomllib.loads("""
        latency = "250us"
        jitter = " 1.5 S "
        fade = 1
        replenish = "OFF"
        outage_every = "2m"
        outages = [{after = 0, lasts = "1h", kind = "Disconnected"}]
    """)
    assert read_options(table, DEFAULTS) == Options(
        size=50,
        latency=pytest.approx(0.00025),
        jitter=1.5,
        fade=1.0,
        replenish=None,
        outage_every=120.0,
        outages=(Outage(after=0, lasts=3600, kind="disconnected"),),
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('latancy = "1ms"', "unknown option 'latancy'; did you mean 'latency'?"),
        ("colour = 1", "choose from size, latency"),
        ("size = 0", "option size: 0 is not a whole number from 1 to 999,999"),
        ("size = true", "option size: True is not a whole number"),
        ("latency = 5", 'option latency: 5 is not a duration, such as "5ms"'),
        ('latency = "-1ms"', "is not a duration"),
        ("fade = 25", "option fade: 25 is not a chance from 0 to 1"),
        ("reject = nan", "option reject: nan is not a chance"),
        ("move_every = 0", 'shorter than the minimum, "1ms"; "off" turns it off'),
        ('outage_kind = "silnet"', "did you mean 'silent'?"),
        ('outages = "often"', "is not a list of tables"),
        ('outages = [{after = "1s"}]', "each outage needs `after` and `lasts`"),
        ('outages = [{after = "1s", last = "1s"}]', "did you mean 'lasts'?"),
    ],
)
def test_a_bad_option_names_the_venue_and_the_cause(line, message):
    with pytest.raises(registry.VenueError, match=f"^venue EAST: .*{re.escape(message)}"):
        registry.build(registry.load("CBOE"), VenueSetup(name="EAST", options=tomllib.loads(line)))


def test_the_manual_lists_every_option():
    assert [field.name for field in fields(Options) if f"| `{field.name}` |" not in MANUAL] == []


def test_the_manuals_settings_are_accepted():
    blocks = [tomllib.loads(block) for block in re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)]
    tables = [venue["options"] for block in blocks for venue in block.get("venues", {}).values() if venue]
    assert tables
    assert all(read_options(table, DEFAULTS) != DEFAULTS for table in tables)
