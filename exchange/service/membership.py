"""Operators' changes to who has access. Each function gives what is wrong with a change, or makes it."""

from collections.abc import Mapping
from typing import Final

from exchange.engine.commands import WithdrawQuotes
from exchange.engine.controls import SetMarketAccess
from exchange.engine.risk.commands import SetMemberLimits
from exchange.engine.terms import CancelReason
from exchange.journal.codec import Reader
from exchange.service.draft import Draft
from exchange.service.entry import cancel_all
from exchange.service.gate import MAX_CALLERS
from exchange.service.market_settings import checked_interval
from exchange.service.setting_values import appointment, member_name
from exchange.v1.journal_pb2 import StoredMember
from exchange.v1.operations_pb2 import ROLE_MARKET_MAKER, ROLE_OPERATOR, MarketWideLimits, Member, Role
from exchange.v1.types_pb2 import PORT_SQF, PORT_UNSPECIFIED, Port

_read_limits: Final = Reader(MarketWideLimits.DESCRIPTOR)


def checked_member(given: Member) -> Member:
    """Raises `ValueError`."""
    if not given.roles or not all(role and role in Role.values() for role in given.roles):
        raise ValueError("a member needs one or more of the roles that this server knows")
    if given.max_route_size < 0 or given.max_route_value < 0:
        raise ValueError("a market-access limit cannot be negative")
    if given.port not in Port.values():
        raise ValueError(f"the port {given.port} is not one that this server knows")
    return Member(
        name=member_name(given.name),
        roles=sorted(set(given.roles)),
        firm=given.firm and member_name(given.firm),
        classes=sorted(set(map(appointment, given.classes))),
        max_route_size=given.max_route_size,
        max_route_value=given.max_route_value,
        port=given.port,
        limits=_checked_limits(given.limits),
    )


def _checked_limits(given: MarketWideLimits) -> MarketWideLimits | None:
    limits = {name: value for name, value in _read_limits(given).items() if value}
    for name, value in limits.items():
        if value < 0:
            raise ValueError(f"{name} cannot be negative")
        if name.endswith("interval"):
            checked_interval(value)
    return MarketWideLimits(**limits) if limits else None


def put_member(member: Member, new_token_hash: str, draft: Draft) -> str:
    members = draft.roster.members
    old = members.get(member.name, StoredMember())
    stored = StoredMember(member=member, token_sha256=new_token_hash or old.token_sha256)
    if member.name not in members and len(members) >= MAX_CALLERS:
        return f"there are {MAX_CALLERS:,} members, which is the limit"
    if any(
        each.token_sha256 == new_token_hash != "" for name, each in members.items() if name != member.name
    ):
        return "another member has that token"
    if fault := _fault(draft, member.name, {**members, member.name: stored}):
        return fault
    draft.administer(put_member=stored)
    apply_limits(draft)
    may_quote = ROLE_MARKET_MAKER in member.roles and member.port in (PORT_UNSPECIFIED, PORT_SQF)
    if not may_quote or "*" not in member.classes:
        kept = set(member.classes) if may_quote else set()
        for root in sorted(set(draft.state.market.classes) - kept):
            draft.apply(WithdrawQuotes(member=member.name, root=root, reason=CancelReason.OPERATOR))
    return ""


def remove_member(name: str, draft: Draft) -> str:
    members = dict(draft.roster.members)
    if members.pop(name, None) is None:
        return f"there is no member {name[:40]!r}"
    if fault := _fault(draft, name, members):
        return fault
    cancel_all(draft, name, list(draft.state.ledger.by_member.get(name, ())), CancelReason.OPERATOR, True)
    draft.administer(remove_member=name)
    apply_limits(draft)
    return ""


def apply_limits(draft: Draft) -> list[str]:
    """Bring the engine's limits and firms into line with the members', and give the names that changed."""
    members, market, changed = draft.roster.members, draft.state.market, []
    for name in sorted({*members, *market.market_access, *market.members}):
        member, risk = members.get(name, StoredMember()).member, market.members.get(name)
        access = SetMarketAccess(
            member=name, max_size=member.max_route_size, max_value=member.max_route_value
        )
        given = {key: value for key, value in _read_limits(member.limits).items() if value}
        limits = SetMemberLimits(member=name, firm=member.firm, **given)
        for wanted, in_force in (
            (access, market.market_access.get(name, SetMarketAccess(member=name))),
            (limits, SetMemberLimits(member=name) if risk is None else risk.limits),
        ):
            if wanted != in_force:
                draft.apply(wanted)
                changed.append(name)
    return list(dict.fromkeys(changed))


def _fault(draft: Draft, name: str, after: Mapping[str, StoredMember]) -> str:
    if name in draft.roster.from_settings:
        return f"{name} is in the settings file, and can be changed only there"
    with_tokens = [stored.member for stored in after.values() if stored.token_sha256]
    if (with_tokens or draft.roster.has_tokens()) and not any(ROLE_OPERATOR in m.roles for m in with_tokens):
        return "that would leave no operator with a token, and once anybody has a token every call needs one"
    return ""
