"""The settings file. docs/serving.md describes each key."""

# ruff: noqa: RUF012 - pydantic copies a default for each table

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Final, Literal

from pydantic import Field, ValidationError

from exchange.engine.controls import SECOND
from exchange.engine.symbols import parse_symbol
from exchange.service.market_settings import (
    ClassSettings,
    FeeSettings,
    FirmSettings,
    MemberSettings,
    ScheduleSettings,
)
from exchange.service.partition_settings import MAX_PARTITIONS, PartitionSettings, check_tables
from exchange.service.replication_settings import ReplicationSettings
from exchange.service.setting_mistakes import describe_mistake
from exchange.service.setting_values import Count, Day, Duration, DurationOrOff, Name, Root, Table, Word
from exchange.text import UnreadableFile, read_text

MAX_BYTES: Final = 16 << 20


class SettingsError(ValueError):
    """The server cannot start as it was asked to. The message is written for the user."""


class ServerSettings(Table):
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 50051
    clock: Word[Literal["real", "virtual"]] = "real"
    business_date: Day | None = None
    partition: Annotated[int, Field(ge=0, lt=MAX_PARTITIONS)] = 0
    seed: int = 0
    tls_certificate: str = ""
    tls_key: str = ""
    tls_ca: str = ""
    log_level: Word[Literal["debug", "info", "warning", "error"]] = "info"
    log_style: Word[Literal["auto", "json", "text"]] = "auto"


class FixSettings(Table):
    port: Annotated[int, Field(ge=0, le=65535)] | None = None
    comp_id: Name = "ISE"
    reset_on_logon: bool = False
    connections: Count = 256


class ConsoleSettings(Table):
    port: Annotated[int, Field(ge=0, le=65535)] | None = None
    hosts: Annotated[list[str], Field(max_length=100)] = []
    connections: Count = 64


class JournalSettings(Table):
    snapshot_every: Count = 50_000
    max_megabytes: Count = 65_536
    replication: ReplicationSettings | None = None


class RoutingSettings(Table):
    silence_timeout: DurationOrOff | None = None
    route_timeout: Duration = 2 * SECOND


class Limits(Table):
    message_bytes: Annotated[int, Field(ge=1024, lt=2**31)] = 4 << 20
    batch_requests: Count = 1_000
    open_orders: Count = 100_000
    streams: Count = 32
    requests_per_second: Count = 50_000
    reader_queue: Count = 10_000
    concurrent_calls: Count = 4_096


class VenueSettings(Table):
    adapter: str = ""
    options: dict[str, object] = {}


class BrokerSettings(Table):
    enabled: bool = True
    adapter: str = "SIMBROKER"
    timeout: Duration = 5 * SECOND
    options: dict[str, object] = {}


class Settings(Table):
    server: ServerSettings = ServerSettings()
    fix: FixSettings = FixSettings()
    console: ConsoleSettings = ConsoleSettings()
    journal: JournalSettings = JournalSettings()
    partitions: Annotated[list[PartitionSettings], Field(max_length=MAX_PARTITIONS)] = []
    routing: RoutingSettings = RoutingSettings()
    limits: Limits = Limits()
    classes: dict[Root, ClassSettings] = {}
    venues: dict[Name, VenueSettings] = {"CBOE": VenueSettings(), "MIAX": VenueSettings()}
    broker: BrokerSettings = BrokerSettings()
    members: dict[Name, MemberSettings] = {}
    firms: dict[Name, FirmSettings] = {}
    fees: FeeSettings = FeeSettings()
    schedule: ScheduleSettings = ScheduleSettings(enabled=False)


def read_settings(path: Path) -> Settings:
    """Files named in it are found from its own folder. Raises `SettingsError`."""
    try:
        settings = parse_settings(_tables(read_text(path, limit=MAX_BYTES)))
    except UnreadableFile as error:
        raise SettingsError(str(error)) from None
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{path}: {error}") from None
    if (replication := settings.journal.replication) is not None:
        journal = settings.journal.model_copy(update={"replication": replication.found_from(path.parent)})
        settings = settings.model_copy(update={"journal": journal})
    names = {key: getattr(settings.server, key) for key in ("tls_certificate", "tls_key", "tls_ca")}
    return with_server(settings, **{key: str(path.parent / name) for key, name in names.items() if name})


def parse_settings(tables: Mapping[str, Any]) -> Settings:
    try:
        settings = Settings.model_validate(tables)
    except ValidationError as error:
        raise SettingsError(
            "; ".join(describe_mistake(Settings, each) for each in error.errors()[:5])
        ) from None
    _check_together(settings, tables)
    return settings


def with_server(settings: Settings, **changes: object) -> Settings:
    """The settings with those of these `[server]` keys that are not `None`."""
    given = {key: value for key, value in changes.items() if value is not None}
    return settings.model_copy(update={"server": settings.server.model_copy(update=given)})


def with_partition(settings: Settings, partition: int | None) -> Settings:
    """Unless a port has been given, the partition's addresses tell it. Raises `SettingsError`."""
    settings = with_server(settings, partition=partition)
    check_partition(settings)
    if not settings.partitions or "port" in settings.server.model_fields_set:
        return settings
    number = settings.server.partition
    ports = sorted({int(address.rpartition(":")[2]) for address in settings.partitions[number].addresses})
    if len(ports) > 1:
        raise SettingsError(f"partition {number} has the ports {str(ports)[1:-1]}; choose one with --port")
    return with_server(settings, port=ports[0])


def check_partition(settings: Settings) -> None:
    number, count = settings.server.partition, len(settings.partitions)
    if number >= max(1, count):
        has = f"{count}, numbered from 0" if count else "no [[partitions]]"
        raise SettingsError(f"there is no partition {number}: the settings have {has}")


def with_ports(settings: Settings, **ports: int | None) -> Settings:
    """The settings with the `port` of each of these tables, where it is not `None`."""
    given = {table: {"port": port} for table, port in ports.items() if port is not None}
    tables = {table: getattr(settings, table).model_copy(update=port) for table, port in given.items()}
    return settings.model_copy(update=tables)


def with_schedule(settings: Settings, enabled: bool | None) -> Settings:
    if enabled is None:
        return settings
    return settings.model_copy(update={"schedule": settings.schedule.model_copy(update={"enabled": enabled})})


def _tables(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        # Quoting the line shows what an editor hides, such as a no-break space.
        at = re.search(r"\(at line (\d+)", str(error))
        line = "" if at is None else ": " + ascii(text.split("\n")[int(at[1]) - 1][:80])
        raise SettingsError(f"this is not TOML: {error}{line}") from None


def _check_together(settings: Settings, tables: Mapping[str, Any]) -> None:
    for table in ("classes", "venues", "members", "firms"):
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
    if settings.server.tls_ca and not settings.server.tls_certificate:
        raise SettingsError("server: tls_ca needs tls_certificate and tls_key")
    try:
        check_tables(settings.partitions)
    except ValueError as error:
        raise SettingsError(str(error)) from None
