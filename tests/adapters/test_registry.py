import asyncio
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import venues
from venues import VenueSetup, registry
from venues.registry import AdapterInfo, VenueError
from venues.simulated import SimulatedVenue

EXAMPLE = Path(__file__).parents[2] / "examples" / "venue-plugin"
SETUP = VenueSetup(name="EAST")


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """Lay out a package as an installer would, with one adapter called `factory`."""

    def install(name, source):
        metadata = tmp_path / "other_venue-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: other-venue\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text(f"[{registry.GROUP}]\n{name} = other_venue:factory\n")
        (tmp_path / "other_venue.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)

    yield install
    sys.modules.pop("other_venue", None)


def listing():
    return {adapter.name: adapter for adapter in registry.installed()}


def test_a_pip_installed_package_adds_a_conforming_venue(tmp_path, monkeypatch):
    # A build writes beside its source, so it gets a copy.
    source = shutil.copytree(EXAMPLE, tmp_path / "source")
    flags = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"]
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", *flags, "--target", tmp_path / "site", source], check=True)
    monkeypatch.syspath_prepend(tmp_path / "site")

    assert listing()["EXAMPLE"] == AdapterInfo(
        name="EXAMPLE",
        distribution="example-venue",
        description="An example venue that quotes the market file's prices until its size is gone.",
    )
    assert Path(sys.modules["example_venue"].__file__).parent == tmp_path / "site"
    results = asyncio.run(venues.check_venue(registry.load("example"), name="EXAMPLE"))
    assert [result for result in results if result.status != "passed"] == []


@pytest.mark.parametrize("name", ["CBOE", "MIAX"])
def test_the_simulated_venues_are_installed_and_say_what_they_are(name):
    assert listing()[name].description.startswith(f"Simulated {name}")
    assert isinstance(registry.build(registry.load(f" {name.lower()} "), SETUP), SimulatedVenue)


@pytest.mark.parametrize(("name", "hint"), [("cbo", "did you mean 'CBOE'"), ("", "choose from .*MIAX")])
def test_an_unknown_name_gets_a_hint(name, hint):
    with pytest.raises(VenueError, match=f"no venue adapter is named '{name}'; {hint}"):
        registry.load(name)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import a_missing_library", "failed to import: ModuleNotFoundError"),
        ("raise SystemExit(3)", "failed to import: SystemExit"),
        ("def (", "failed to import: SyntaxError"),
        ("", "failed to import: AttributeError"),
        ("factory = 7", "is not a class or function"),
    ],
)
def test_a_broken_package_is_named_and_spoils_no_other(plug_in, source, cause):
    plug_in("OTHER", source)
    with pytest.raises(VenueError, match=f"from other-venue.*{cause}"):
        registry.load("OTHER")
    assert cause in listing()["OTHER"].error
    assert listing()["CBOE"].error == ""


def test_a_name_that_two_packages_claim_is_refused(plug_in):
    plug_in("cboe", "factory = print")
    with pytest.raises(VenueError, match="CBOE is claimed by options-exchange and other-venue"):
        registry.load("CBOE")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise ValueError('no host is set')", "no host is set"),
        ("raise KeyError('host')", "its adapter raised KeyError"),
        ("return None", "its adapter built a NoneType without `async def run`, `async def route`"),
    ],
)
def test_a_failing_factory_is_reported_under_the_venues_name(plug_in, body, message):
    plug_in("OTHER", f"def factory(setup): {body}")
    with pytest.raises(VenueError, match=f"venue EAST: {message}"):
        registry.build(registry.load("OTHER"), SETUP)


def test_every_public_name_exists_and_no_other_is_made_up():
    assert all(hasattr(venues, name) for name in venues.__all__)
    assert not hasattr(venues, "check_venues")
