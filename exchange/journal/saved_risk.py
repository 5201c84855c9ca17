"""Members' and firms' limits and counts, and the fee schedule, in a snapshot and back."""

from typing import Final

from exchange.engine.market import Market
from exchange.engine.risk.state import FirmRisk, MemberRisk, Window
from exchange.engine.symbols import canonical
from exchange.engine.terms import Restriction
from exchange.journal.codec import Fields, Writer, builder
from exchange.v1.commands_pb2 import Command
from exchange.v1.snapshot_pb2 import Snapshot

_write_fees: Final = Writer(Command.SetFees.DESCRIPTOR)
_write_firm: Final = Writer(Snapshot.FirmRisk.DESCRIPTOR)
_write_limits: Final = Writer(Command.SetMemberLimits.DESCRIPTOR)
_write_quote_limits: Final = Writer(Command.SetQuoteLimits.DESCRIPTOR)
_build_fees: Final = builder(Command.SetFees.DESCRIPTOR)
_build_firm_limits: Final = builder(Command.SetFirmLimits.DESCRIPTOR)
_build_limits: Final = builder(Command.SetMemberLimits.DESCRIPTOR)
_build_quote_limits: Final = builder(Command.SetQuoteLimits.DESCRIPTOR)


def write_risk(market: Market) -> Fields:
    return {
        "fees": None if market.fees is None else _write_fees(market.fees),
        "member_risks": [_member(market.members[name]) for name in sorted(market.members)],
        "firm_risks": [_write_firm(market.firms[name]) for name in sorted(market.firms)],
    }


def restore_risk(market: Market, snapshot: Snapshot) -> None:
    if snapshot.HasField("fees"):
        market.fees = _build_fees(snapshot.fees)
    for saved in snapshot.firm_risks:
        firm = market.firms[saved.limits.firm] = FirmRisk(_build_firm_limits(saved.limits))
        firm.size_today, firm.value_today = saved.size_today, saved.value_today
    for risk in snapshot.member_risks:
        _fill_in(market.member(risk.limits.member), risk)


def _member(member: MemberRisk) -> Fields:
    return {
        "limits": _write_limits(member.limits),
        "quote_limits": [
            _write_quote_limits(member.quote_limits[root]) for root in sorted(member.quote_limits)
        ],
        "windows": [_window(*key, member.windows[key]) for key in sorted(member.windows)],
        "restrictions": [
            {"root": root, "restriction": restriction} for root, restriction in member.restrictions
        ],
    }


def _window(root: str, counted: str, window: Window) -> Fields:
    times, amounts = window.times[window.start :], window.amounts[window.start :]
    return {"root": root, "counted": counted, "times": times, "amounts": amounts}


def _fill_in(member: MemberRisk, saved: Snapshot.MemberRisk) -> None:
    member.limits = _build_limits(saved.limits)
    for limits in saved.quote_limits:
        member.quote_limits[canonical(limits.root)] = _build_quote_limits(limits)
    for each in saved.windows:
        window = member.windows[each.root, each.counted] = Window()
        window.times.extend(each.times)
        window.amounts.extend(each.amounts)
        window.total = sum(each.amounts)
    for restricted in saved.restrictions:
        member.restrictions[restricted.root, Restriction(restricted.restriction)] = None
