"""Find the adapters of venues and broker-dealers through the entry points of installed packages."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Final, TypeVar, cast

from exchange.text import suggest
from venues.adapter import Venue, VenueFactory, VenueSetup
from venues.broker import Broker, BrokerFactory, BrokerSetup

GROUP: Final = "options_exchange.venues"
_METHODS: Final = {"venue": ("run", "route", "reconcile"), "broker": ("run", "execute", "reconcile")}
_A = TypeVar("_A")


class VenueError(ValueError):
    """An adapter cannot be found, loaded or built. The message is written for the user."""


@dataclass(frozen=True, kw_only=True, slots=True)
class AdapterInfo:
    name: str
    distribution: str
    kind: str = "venue"
    """Either "venue" or "broker"; empty if the adapter cannot be loaded."""
    description: str = ""
    error: str = ""
    """Why the adapter cannot be used; empty if it can."""


def installed() -> list[AdapterInfo]:
    """Every adapter in name order, broken ones included. This imports each of them."""
    points = _points()
    return [_describe(point, points) for point in points]


def load(name: str) -> VenueFactory:
    """The factory registered under `name`, in any letter case. Raises `VenueError`."""
    return cast(VenueFactory, _load(name, "venue"))


def load_broker(name: str) -> BrokerFactory:
    """The same for a broker-dealer's adapter."""
    return cast(BrokerFactory, _load(name, "broker"))


def build(factory: VenueFactory, setup: VenueSetup) -> Venue:
    """Call a factory and check what it returns. Raises `VenueError`."""
    return _build("venue", setup.name, lambda: factory(setup))


def build_broker(factory: BrokerFactory, setup: BrokerSetup) -> Broker:
    """The same for a broker-dealer's adapter."""
    return _build("broker", setup.name, lambda: factory(setup))


def _build(kind: str, name: str, make: Callable[[], _A]) -> _A:
    try:
        built = make()
    except ValueError as error:
        raise VenueError(f"{kind} {name}: {error}") from error
    except (Exception, SystemExit) as error:
        raise VenueError(f"{kind} {name}: its adapter raised {error!r}") from error
    missing = [each for each in _METHODS[kind] if not inspect.iscoroutinefunction(getattr(built, each, None))]
    if missing:
        needs = ", ".join(f"`async def {method}`" for method in missing)
        raise VenueError(f"{kind} {name}: its adapter built a {type(built).__name__} without {needs}")
    return built


def _load(name: str, kind: str) -> object:
    point = _only_claim(name, _points(), kind)
    factory = _import(point)
    if _kind(factory) != kind:
        raise VenueError(f"the adapter {point.name} is for a {_kind(factory)}, not a {kind}")
    return factory


def _kind(factory: object) -> str:
    return "broker" if getattr(factory, "kind", None) == "broker" else "venue"


def _points() -> list[EntryPoint]:
    return sorted(entry_points(group=GROUP), key=lambda point: (point.name.upper(), _distribution(point)))


def _distribution(point: EntryPoint) -> str:
    return (point.dist and point.dist.name) or "an unnamed package"


def _only_claim(name: str, points: list[EntryPoint], kind: str = "venue") -> EntryPoint:
    wanted = name.strip().upper()
    claims = [point for point in points if point.name.upper() == wanted]
    if not claims:
        names = sorted({point.name.upper() for point in points})
        raise VenueError(f"no {kind} adapter is named {name[:40]!r}{suggest(wanted, names)}")
    if len(claims) > 1:
        # Taking the first would let the order of `sys.path` decide where orders are sent.
        packages = " and ".join(map(_distribution, claims))
        raise VenueError(
            f"the {kind} adapter name {wanted} is claimed by {packages}; keep only one installed"
        )
    return claims[0]


def _import(point: EntryPoint) -> Callable[..., Any]:
    which = f"the venue adapter {point.name} ({point.value}, from {_distribution(point)})"
    try:
        factory = point.load()
    except (Exception, SystemExit) as error:
        raise VenueError(f"{which} failed to import: {error!r}") from error
    if not callable(factory):
        raise VenueError(f"{which} is not a class or function")
    return cast(Callable[..., Any], factory)


def _describe(point: EntryPoint, points: list[EntryPoint]) -> AdapterInfo:
    try:
        factory = _import(_only_claim(point.name, points))
    except VenueError as error:
        return AdapterInfo(name=point.name, distribution=_distribution(point), kind="", error=str(error))
    summary = (factory.__doc__ or "").strip().partition("\n")[0]
    return AdapterInfo(
        name=point.name, distribution=_distribution(point), kind=_kind(factory), description=summary
    )
