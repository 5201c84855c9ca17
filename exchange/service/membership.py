"""Operators' changes to who has access. Each function gives what is wrong with a change, or makes it."""

from collections.abc import Mapping

from exchange.engine.commands import WithdrawQuotes
from exchange.engine.controls import SetMarketAccess
from exchange.engine.terms import CancelReason
from exchange.service.draft import Draft
from exchange.service.entry import cancel_all
from exchange.service.gate import MAX_CALLERS
from exchange.service.settings import appointment, member_name
from exchange.v1.journal_pb2 import StoredMember
from exchange.v1.operations_pb2 import ROLE_MARKET_MAKER, ROLE_OPERATOR, Member, Role


def checked_member(given: Member) -> Member:
    """Raises `ValueError`."""
    if not given.roles or not all(role and role in Role.values() for role in given.roles):
        raise ValueError("a member needs one or more of the roles that this server knows")
    if given.max_route_size < 0 or given.max_route_value < 0:
        raise ValueError("a market-access limit cannot be negative")
    return Member(
        name=member_name(given.name),
        roles=sorted(set(given.roles)),
        firm=given.firm and member_name(given.firm),
        classes=sorted(set(map(appointment, given.classes))),
        max_route_size=given.max_route_size,
        max_route_value=given.max_route_value,
    )


def put_member(member: Member, new_token_hash: str, draft: Draft) -> str:
    members = draft.roster.members
    old = members.get(member.name, StoredMember())
    stored = StoredMember(member=member, token_sha256=new_token_hash or old.token_sha256)
    if member.name not in members and len(members) >= MAX_CALLERS:
        return f"there are {MAX_CALLERS:,} members, which is the limit"
    if fault := _fault(draft, member.name, {**members, member.name: stored}):
        return fault
    draft.administer(put_member=stored)
    apply_market_access(draft)
    if ROLE_MARKET_MAKER not in member.roles or "*" not in member.classes:
        kept = set(member.classes) if ROLE_MARKET_MAKER in member.roles else set()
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
    apply_market_access(draft)
    return ""


def apply_market_access(draft: Draft) -> None:
    """Bring the engine's limits into line with the members'."""
    members, in_force = draft.roster.members, draft.state.market.market_access
    for name in sorted({*members, *in_force}):
        member = members.get(name, StoredMember()).member
        wanted = SetMarketAccess(
            member=name, max_size=member.max_route_size, max_value=member.max_route_value
        )
        if wanted != in_force.get(name, SetMarketAccess(member=name)):
            draft.apply(wanted)


def _fault(draft: Draft, name: str, after: Mapping[str, StoredMember]) -> str:
    if name in draft.roster.from_settings:
        return f"{name} is in the settings file, and can be changed only there"
    with_tokens = [stored.member for stored in after.values() if stored.token_sha256]
    if (with_tokens or draft.roster.has_tokens()) and not any(ROLE_OPERATOR in m.roles for m in with_tokens):
        return "that would leave no operator with a token, and once anybody has a token every call needs one"
    return ""
