"""The part of OperationsService that restricts members, and sets firms' limits and the fees."""

from typing import Final

from exchange.engine.fees import MAX_RATES, FeeRate, SetFees
from exchange.engine.risk import commands as risk
from exchange.journal.codec import Reader
from exchange.service.gate import Call, rpc
from exchange.service.intake import read_whole
from exchange.service.limits import describe_limits
from exchange.service.refusal import check_count, checked_text
from exchange.service.rpc.operator import OperatorService, refused_operation
from exchange.service.setting_values import member_name, option_root
from exchange.text import suggest
from exchange.v1 import operations_pb2 as pb
from exchange.v1.operations_pb2 import ROLE_OPERATOR

_read_firm: Final = Reader(pb.FirmLimits.DESCRIPTOR)
_read_rate: Final = Reader(pb.FeeRate.DESCRIPTOR)


class RiskOperations(OperatorService):
    @rpc(ROLE_OPERATOR, kill=True)
    async def KillMember(self, request: pb.KillMemberRequest, call: Call) -> pb.KillMemberResponse:
        try:
            command = risk.KillSwitch(member=self._known_member(request.name))
        except ValueError as error:
            return pb.KillMemberResponse(rejection=refused_operation(str(error)))
        return pb.KillMemberResponse(rejection=await self._apply(call, command))

    @rpc(ROLE_OPERATOR)
    async def ReenableMember(
        self, request: pb.ReenableMemberRequest, call: Call
    ) -> pb.ReenableMemberResponse:
        command = risk.Reenable(member=checked_text("name", request.name).upper())
        return pb.ReenableMemberResponse(rejection=await self._apply(call, command))

    @rpc(ROLE_OPERATOR)
    async def SetFirmLimits(self, request: pb.SetFirmLimitsRequest, call: Call) -> pb.SetFirmLimitsResponse:
        fields = read_whole(_read_firm, request.limits)
        try:
            fields["firm"] = member_name(fields["firm"])
        except ValueError as error:
            return pb.SetFirmLimitsResponse(rejection=refused_operation(f"firm: {error}"))
        return pb.SetFirmLimitsResponse(rejection=await self._apply(call, risk.SetFirmLimits(**fields)))

    @rpc(ROLE_OPERATOR)
    async def SetFees(self, request: pb.SetFeesRequest, call: Call) -> pb.SetFeesResponse:
        check_count("rates", len(request.schedule.rates), MAX_RATES)
        try:
            rates = [_rate(rate) for rate in request.schedule.rates]
        except ValueError as error:
            return pb.SetFeesResponse(rejection=refused_operation(str(error)))
        command = SetFees(rates=rates, marketing_fee=request.schedule.marketing_fee)
        return pb.SetFeesResponse(rejection=await self._apply(call, command))

    @rpc(ROLE_OPERATOR)
    async def GetLimits(self, request: pb.GetLimitsRequest, call: Call) -> pb.GetLimitsResponse:
        return describe_limits(self.state.market)

    def _known_member(self, given: str) -> str:
        """A slip of the finger must not look like a member that was stopped. Without tokens, any may call."""
        name, roster = member_name(given), self.sequencer.roster
        if roster.has_tokens() and name not in roster.members and not self.state.ledger.by_member.get(name):
            raise ValueError(f"there is no member {name!r}{suggest(name, sorted(roster.members))}")
        return name


def _rate(rate: pb.FeeRate) -> FeeRate:
    return FeeRate(**{**read_whole(_read_rate, rate), "root": rate.root and option_root(rate.root)})
