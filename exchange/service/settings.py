"""The settings file. docs/serving.md describes each key."""

import re
import tomllib
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Final, Literal, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from exchange.engine.controls import MILLISECOND, SECOND
from exchange.engine.prices import MAX_SIZE, price
from exchange.engine.symbols import canonical, format_symbol, is_root, parse_symbol
from exchange.text import UnreadableFile, read_text, suggest

MAX_BYTES: Final = 16 << 20
_NAME: Final = re.compile(r"[A-Za-z0-9._-]{1,32}")
_DURATION: Final = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) *(us|ms|s|m|h)")
_UNITS: Final = {"us": 1_000, "ms": MILLISECOND, "s": SECOND, "m": 60 * SECOND, "h": 3600 * SECOND}
_PLAIN_TABLES: Final = ("server", "journal", "routing", "limits")
_T = TypeVar("_T")


class SettingsError(ValueError):
    """The server cannot start as it was asked to. The message is written for the user."""


def member_name(name: str) -> str:
    """Names are kept in upper case, so that no two differ by case alone."""
    if _NAME.fullmatch(name) is None:
        raise ValueError(
            f"{name[:40]!r} is not a name: 1 to 32 letters, digits, dots, hyphens or underscores"
        )
    return name.upper()


def appointment(root: str) -> str:
    return root if root == "*" else option_root(root)


def option_root(root: str) -> str:
    if not is_root(canonical(root)):
        raise ValueError(f"{root[:40]!r} is not an option root: 1 to 6 letters or digits")
    return canonical(root)


def _duration(value: object) -> int:
    found = _DURATION.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    if found is None or (nanoseconds := int(Decimal(found[1]) * _UNITS[found[2]])) == 0:
        raise ValueError(f'{value!r:.40} is not a duration above zero with its unit, such as "200ms" or "5s"')
    return nanoseconds


def _duration_or_off(value: object) -> int:
    return 0 if _word(value) == "off" else _duration(value)


def _route_timer(value: object) -> int:
    if not MILLISECOND <= (nanoseconds := _duration(value)) <= SECOND:
        raise ValueError("a Route Timer lasts from 1 ms to 1 s")
    return nanoseconds


def _word(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _role(value: object) -> object:
    """The command line spells roles with hyphens."""
    return _word(value.replace("-", "_")) if isinstance(value, str) else value


def _day(value: object) -> object:
    try:
        return date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError(f"{value!r:.40} is not a date, such as 2026-01-05") from None


def checked_day(day: date) -> date:
    if not 2000 <= day.year <= 2099:
        raise ValueError(f"{day} is not from 2000 to 2099, the years that an OSI symbol can name")
    return day


def _hash(text: str) -> str:
    if re.fullmatch("[0-9a-fA-F]{64}", text) is None:
        raise ValueError(
            "this is not a SHA-256 in hexadecimal; `exchange ops token` makes a token and its hash"
        )
    return text.lower()


Name = Annotated[str, AfterValidator(member_name)]
Word = Annotated[_T, BeforeValidator(_word)]
Duration = Annotated[int, BeforeValidator(_duration)]
Count = Annotated[int, Field(ge=1, lt=2**31)]
RoleName = Literal["member", "market_maker", "venue", "operator", "market_data", "drop_copy"]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class ServerSettings(Table):
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 50051
    clock: Word[Literal["real", "virtual"]] = "real"
    business_date: Annotated[date, BeforeValidator(_day), AfterValidator(checked_day)] | None = None
    seed: int = 0
    tls_certificate: str = ""
    tls_key: str = ""
    log_level: Word[Literal["debug", "info", "warning", "error"]] = "info"
    log_style: Word[Literal["auto", "json", "text"]] = "auto"


class JournalSettings(Table):
    snapshot_every: Count = 50_000
    max_megabytes: Count = 65_536


class RoutingSettings(Table):
    silence_timeout: Annotated[int, BeforeValidator(_duration_or_off)] | None = None
    route_timeout: Duration = 2 * SECOND


class Limits(Table):
    message_bytes: Annotated[int, Field(ge=1024, lt=2**31)] = 4 << 20
    batch_requests: Count = 1_000
    open_orders: Count = 100_000
    streams: Count = 32
    requests_per_second: Count = 50_000
    reader_queue: Count = 10_000
    concurrent_calls: Count = 4_096


class ClassSettings(Table):
    underlying: Annotated[str, AfterValidator(option_root)] | None = None
    increments: Word[Literal["penny", "nickel", "all-penny"]] | None = None
    pmm: Name | None = None
    route_timer: Annotated[int, BeforeValidator(_route_timer)] | None = None
    pro_rata: Word[Literal["fixed", "recomputed"]] | None = None
    series: list[Annotated[str, AfterValidator(lambda symbol: format_symbol(parse_symbol(symbol)))]] = []


class VenueSettings(Table):
    adapter: str = ""
    options: dict[str, object] = {}


class MemberSettings(Table):
    roles: list[Annotated[RoleName, BeforeValidator(_role)]] = ["member", "market_data"]
    firm: Name | None = None
    classes: list[Annotated[str, AfterValidator(appointment)]] = []
    token_sha256: Annotated[str, AfterValidator(_hash)] | None = None
    max_route_size: Annotated[int, Field(ge=0, le=MAX_SIZE)] = 0
    max_route_value: Annotated[int, BeforeValidator(lambda value: price(str(value))), Field(ge=0)] = 0


class Settings(Table):
    server: ServerSettings = ServerSettings()
    journal: JournalSettings = JournalSettings()
    routing: RoutingSettings = RoutingSettings()
    limits: Limits = Limits()
    classes: dict[Annotated[str, AfterValidator(option_root)], ClassSettings] = {}
    venues: dict[Name, VenueSettings] = {"CBOE": VenueSettings(), "MIAX": VenueSettings()}
    members: dict[Name, MemberSettings] = {}


def read_settings(path: Path) -> Settings:
    """Files named in it are found from its own folder. Raises `SettingsError`."""
    try:
        settings = parse_settings(_tables(read_text(path, limit=MAX_BYTES)))
    except UnreadableFile as error:
        raise SettingsError(str(error)) from None
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{path}: {error}") from None
    names = {key: getattr(settings.server, key) for key in ("tls_certificate", "tls_key")}
    return with_server(settings, **{key: str(path.parent / name) for key, name in names.items() if name})


def parse_settings(tables: Mapping[str, Any]) -> Settings:
    try:
        settings = Settings.model_validate(tables)
    except ValidationError as error:
        raise SettingsError("; ".join(_describe(each) for each in error.errors()[:5])) from None
    _check_together(settings, tables)
    return settings


def with_server(settings: Settings, **changes: object) -> Settings:
    """The settings with those of these `[server]` keys that are not `None`."""
    given = {key: value for key, value in changes.items() if value is not None}
    return settings.model_copy(update={"server": settings.server.model_copy(update=given)})


def _tables(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        # Quoting the line shows what an editor hides, such as a no-break space.
        at = re.search(r"\(at line (\d+)", str(error))
        line = "" if at is None else ": " + ascii(text.split("\n")[int(at[1]) - 1][:80])
        raise SettingsError(f"this is not TOML: {error}{line}") from None


def _check_together(settings: Settings, tables: Mapping[str, Any]) -> None:
    for table in ("classes", "venues", "members"):
        if table in tables and len(getattr(settings, table)) < len(tables[table]):
            raise SettingsError(f"{table}: two names differ only in letter case")
    for root, options in settings.classes.items():
        for symbol in options.series:
            if parse_symbol(symbol).root != root:
                raise SettingsError(f"classes.{root}.series: {symbol} belongs to another class")
    hashes = [member.token_sha256 for member in settings.members.values() if member.token_sha256]
    if len(set(hashes)) < len(hashes):
        raise SettingsError("members: two have the same token_sha256")
    if bool(settings.server.tls_certificate) != bool(settings.server.tls_key):
        raise SettingsError("server: TLS needs both tls_certificate and tls_key")


def _describe(error: Mapping[str, Any]) -> str:
    location = [part for part in error["loc"] if part != "[key]"]
    where = ".".join(str(part)[:40] for part in location if isinstance(part, str))
    if error["type"] == "extra_forbidden":
        homes = [table for table in _PLAIN_TABLES if location[-1] in _keys([table])]
        if homes:
            return f"{where} is not a setting here; it belongs under [{homes[0]}]"
        return f"{where} is not a setting{suggest(location[-1], _keys(location[:-1]))}"
    if error["type"] == "literal_error":
        choices = re.findall("'([^']+)'", error["ctx"]["expected"])
        return f"{where} cannot be {error['input']!r:.40}{suggest(str(error['input']), choices)}"
    if error["type"] == "value_error":
        return f"{where}: {error['ctx']['error']}"
    should = (
        "be a table" if error["type"] in ("model_type", "dict_type") else error["msg"].partition("should ")[2]
    )
    return f"{where} should {should}, not {error['input']!r:.40}"


def _keys(location: list[str]) -> list[str]:
    kind: Any = Settings
    for part in location:
        kind = get_args(kind)[1] if get_origin(kind) is dict else kind.model_fields[part].annotation
    return list(kind.model_fields)
