"""The limits, restrictions and fees that are in force, as members and operators are told them."""

from typing import Final

from exchange.engine.fees import SetFees
from exchange.engine.market import Market
from exchange.engine.risk.state import MemberRisk
from exchange.journal.codec import Fields, Writer
from exchange.v1.operations_pb2 import FeeSchedule, FirmStatus, GetLimitsResponse
from exchange.v1.order_entry_pb2 import GetRiskResponse, QuoteLimits

_write_quote_limits: Final = Writer(QuoteLimits.DESCRIPTOR)
_write_firm: Final = Writer(FirmStatus.DESCRIPTOR)
write_fees: Final = Writer(FeeSchedule.DESCRIPTOR)


def describe_risk(market: Market, name: str) -> GetRiskResponse:
    member = market.members.get(name) or MemberRisk(name)
    thresholds = [_write_quote_limits(member.quote_limits[root]) for root in sorted(member.quote_limits)]
    fields: Fields = {"restrictions": _restrictions(member), "quote_limits": thresholds}
    return GetRiskResponse(**fields)


def describe_limits(market: Market) -> GetLimitsResponse:
    fields: Fields = {
        "firms": [_write_firm(market.firms[name]) for name in sorted(market.firms)],
        "restricted": [
            {"name": name, "restrictions": _restrictions(member)}
            for name, member in sorted(market.members.items())
            if member.restrictions
        ],
        "fees": write_fees(market.fees or SetFees(rates=[])),
    }
    return GetLimitsResponse(**fields)


def _restrictions(member: MemberRisk) -> list[Fields]:
    return [{"restriction": restriction, "root": root} for root, restriction in member.restrictions]
