"""Find venue adapters through the entry points of installed packages."""

import inspect
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from typing import Final, cast

from exchange.text import suggest
from venues.adapter import Venue, VenueFactory, VenueSetup

GROUP: Final = "options_exchange.venues"
_METHODS: Final = ("run", "route", "reconcile")


class VenueError(ValueError):
    """An adapter cannot be found, loaded or built. The message is written for the user."""


@dataclass(frozen=True, kw_only=True, slots=True)
class AdapterInfo:
    name: str
    distribution: str
    description: str = ""
    error: str = ""
    """Why the adapter cannot be used; empty if it can."""


def installed() -> list[AdapterInfo]:
    """Every adapter in name order, broken ones included. This imports each of them."""
    points = _points()
    return [_describe(point, points) for point in points]


def load(name: str) -> VenueFactory:
    """The factory registered under `name`, in any letter case. Raises `VenueError`."""
    return _import(_only_claim(name, _points()))


def create(adapter: str, setup: VenueSetup) -> Venue:
    """Build a venue with the named adapter. Raises `VenueError`."""
    return build(load(adapter), setup)


def build(factory: VenueFactory, setup: VenueSetup) -> Venue:
    """Call a factory and check what it returns. Raises `VenueError`."""
    try:
        venue = factory(setup)
    except ValueError as error:
        raise VenueError(f"venue {setup.name}: {error}") from error
    except (Exception, SystemExit) as error:
        raise VenueError(f"venue {setup.name}: its adapter raised {error!r}") from error
    missing = [method for method in _METHODS if not inspect.iscoroutinefunction(getattr(venue, method, None))]
    if missing:
        needs = ", ".join(f"`async def {method}`" for method in missing)
        raise VenueError(f"venue {setup.name}: its adapter built a {type(venue).__name__} without {needs}")
    return venue


def _points() -> list[EntryPoint]:
    return sorted(entry_points(group=GROUP), key=lambda point: (point.name.upper(), _distribution(point)))


def _distribution(point: EntryPoint) -> str:
    return (point.dist and point.dist.name) or "an unnamed package"


def _only_claim(name: str, points: list[EntryPoint]) -> EntryPoint:
    wanted = name.strip().upper()
    claims = [point for point in points if point.name.upper() == wanted]
    if not claims:
        names = sorted({point.name.upper() for point in points})
        raise VenueError(f"no venue adapter is named {name[:40]!r}{suggest(wanted, names)}")
    if len(claims) > 1:
        # Taking the first would let the order of `sys.path` decide where orders are sent.
        packages = " and ".join(map(_distribution, claims))
        raise VenueError(f"the venue adapter name {wanted} is claimed by {packages}; keep only one installed")
    return claims[0]


def _import(point: EntryPoint) -> VenueFactory:
    which = f"the venue adapter {point.name} ({point.value}, from {_distribution(point)})"
    try:
        factory = point.load()
    except (Exception, SystemExit) as error:
        raise VenueError(f"{which} failed to import: {error!r}") from error
    if not callable(factory):
        raise VenueError(f"{which} is not a class or function")
    return cast(VenueFactory, factory)


def _describe(point: EntryPoint, points: list[EntryPoint]) -> AdapterInfo:
    try:
        factory = _import(_only_claim(point.name, points))
    except VenueError as error:
        return AdapterInfo(name=point.name, distribution=_distribution(point), error=str(error))
    summary = (factory.__doc__ or "").strip().partition("\n")[0]
    return AdapterInfo(name=point.name, distribution=_distribution(point), description=summary)
