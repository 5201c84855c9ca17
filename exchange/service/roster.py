"""Who has access: the members of the settings file, and those that operators have added."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from exchange.engine.terms import Port
from exchange.service.market_settings import MemberSettings
from exchange.service.tokens import token_hash
from exchange.v1 import types_pb2
from exchange.v1.journal_pb2 import StoredMember
from exchange.v1.operations_pb2 import MarketWideLimits, Member, Role

DEFAULT_MEMBER: Final = "DEMO"


@dataclass(frozen=True, slots=True)
class Caller:
    name: str
    roles: frozenset[int] = frozenset(Role.values())
    classes: frozenset[str] = frozenset("*")
    firm: str = ""
    port: Port | None = None

    def is_market_maker(self) -> bool:
        return Role.ROLE_MARKET_MAKER in self.roles

    def port_for(self, is_quoting: bool) -> Port:
        """A member without a port of its own has SQF for quotes and Opening Sweeps, and FIX for orders."""
        return self.port or (Port.SQF if is_quoting else Port.FIX)

    def is_appointed(self, root: str) -> bool:
        return self.is_market_maker() and ("*" in self.classes or root in self.classes)


def role_name(role: int) -> str:
    return Role.Name(Role.ValueType(role)).removeprefix("ROLE_").lower()


class Roster:
    def __init__(
        self, settings: Mapping[str, MemberSettings], added: Mapping[str, StoredMember], has_broker: bool
    ) -> None:
        self.has_broker = has_broker
        self.from_settings: Final = {name: _stored(name, member) for name, member in settings.items()}
        self._added: Final = added
        self.refresh()

    def refresh(self) -> None:
        """Take in what operators have changed. The settings file has the last word."""
        self.members = {**self._added, **self.from_settings}
        self._by_name = {name: _caller(stored.member) for name, stored in self.members.items()}
        self._by_hash = {
            stored.token_sha256: self._by_name[name]
            for name, stored in self.members.items()
            if stored.token_sha256
        }

    def has_tokens(self) -> bool:
        return bool(self._by_hash)

    def by_token(self, token: str) -> Caller | None:
        return self._by_hash.get(token_hash(token))

    def by_name(self, name: str) -> Caller:
        """For a server without tokens, where a name that nobody has set up may do everything."""
        return self._by_name.get(name) or Caller(name)

    def firm_of(self, name: str) -> str:
        caller = self._by_name.get(name)
        return "" if caller is None else caller.firm


def _stored(name: str, settings: MemberSettings) -> StoredMember:
    limits = settings.model_dump(
        include=set(MarketWideLimits.DESCRIPTOR.fields_by_name), exclude_defaults=True
    )
    member = Member(
        name=name,
        roles=[Role.Value(f"ROLE_{role.upper()}") for role in settings.roles],
        firm=settings.firm or "",
        classes=settings.classes,
        max_route_size=settings.max_route_size,
        max_route_value=settings.max_route_value,
        port=types_pb2.Port.Value(f"PORT_{(settings.port or 'unspecified').upper()}"),
        limits=MarketWideLimits(**limits) if limits else None,
    )
    return StoredMember(member=member, token_sha256=settings.token_sha256 or "")


def _caller(member: Member) -> Caller:
    port = Port(member.port) if member.port else None
    return Caller(member.name, frozenset(member.roles), frozenset(member.classes), member.firm, port)
