"""The part of OperationsService that lists classes and series, and says whether they trade."""

from functools import partial
from typing import Final

from google.protobuf.message import Message

from exchange.engine import class_controls, controls
from exchange.engine.commands import Command
from exchange.engine.symbols import canonical, is_root, parse_symbol
from exchange.journal.codec import Fields, Reader
from exchange.journal.state import root_of
from exchange.service.cluster import placement
from exchange.service.draft import Draft
from exchange.service.gate import Call, rpc
from exchange.service.intake import read_whole
from exchange.service.listing import class_definition
from exchange.service.refusal import MAX_ID, MAX_NOTE, check_count, checked_text, malformed
from exchange.service.rpc.operator import OperatorService, first_rejection, refused_operation
from exchange.service.setting_values import member_name, option_root
from exchange.v1 import operations_pb2 as pb
from exchange.v1.operations_pb2 import ROLE_OPERATOR
from exchange.v1.types_pb2 import Rejection

MAX_NEW_SERIES: Final = 100_000
_read_class: Final = Reader(pb.ClassSettings.DESCRIPTOR)


class ClassOperations(OperatorService):
    @rpc(ROLE_OPERATOR)
    async def DefineClass(self, request: pb.DefineClassRequest, call: Call) -> pb.DefineClassResponse:
        fields: Fields = {"root": request.root, **read_whole(_read_class, request.settings)}
        for name in {"root", "underlying", "increments", "pmm"} & set(fields):
            text = checked_text(name, fields[name])
            fields[name] = text.lower() if name == "increments" else text.upper()
        try:
            for name, check in (("underlying", option_root), ("pmm", member_name)):
                if fields.get(name):
                    check(fields[name])
        except ValueError as error:
            return pb.DefineClassResponse(rejection=refused_operation(f"{name}: {error}"))
        root = canonical(fields.pop("root"))
        if self.gate.partitions.others and fields.get("underlying") and is_root(root):
            rejection = await self.sequencer.submit(partial(self._place, root, fields))
            return pb.DefineClassResponse(rejection=rejection)
        make = partial(class_definition, self.state.market, root, fields)
        return pb.DefineClassResponse(rejection=await self._apply_made(call, make))

    @rpc(ROLE_OPERATOR)
    async def AddSeries(self, request: pb.AddSeriesRequest, call: Call) -> pb.AddSeriesResponse:
        check_count("series in the message", len(request.series), MAX_NEW_SERIES)
        try:
            for symbol in request.series:
                parse_symbol(checked_text("series", symbol))
        except ValueError as error:
            return pb.AddSeriesResponse(rejection=refused_operation(str(error)))

        def add(draft: Draft) -> int:
            new = [
                each
                for each in dict.fromkeys(map(canonical, request.series))
                if each not in self.state.market.series and self.gate.partitions.has(root_of(each))
            ]
            for symbol in new:
                if root_of(symbol) not in self.state.market.classes:
                    draft.apply(class_definition(self.state.market, root_of(symbol), {}))
                draft.apply(controls.ListSeries(series=symbol))
            return len(new)

        return pb.AddSeriesResponse(added=await self.sequencer.submit(add))

    @rpc(ROLE_OPERATOR)
    async def Halt(self, request: pb.HaltRequest, call: Call) -> pb.HaltResponse:
        return pb.HaltResponse(rejection=await self._pass_on(call, request, class_controls.Halt))

    @rpc(ROLE_OPERATOR)
    async def Resume(self, request: pb.ResumeRequest, call: Call) -> pb.ResumeResponse:
        return pb.ResumeResponse(rejection=await self._pass_on(call, request, class_controls.Resume))

    @rpc(ROLE_OPERATOR)
    async def SetSession(self, request: pb.SetSessionRequest, call: Call) -> pb.SetSessionResponse:
        return pb.SetSessionResponse(rejection=await self._pass_on(call, request, class_controls.SetSession))

    @rpc(ROLE_OPERATOR)
    async def SetLimitState(self, request: pb.SetLimitStateRequest, call: Call) -> pb.SetLimitStateResponse:
        return pb.SetLimitStateResponse(
            rejection=await self._pass_on(call, request, class_controls.SetLimitState)
        )

    @rpc(ROLE_OPERATOR)
    async def SetFastMarket(self, request: pb.SetFastMarketRequest, call: Call) -> pb.SetFastMarketResponse:
        return pb.SetFastMarketResponse(
            rejection=await self._pass_on(call, request, class_controls.SetFastMarket)
        )

    @rpc(ROLE_OPERATOR)
    async def SetClosingOnly(
        self, request: pb.SetClosingOnlyRequest, call: Call
    ) -> pb.SetClosingOnlyResponse:
        return pb.SetClosingOnlyResponse(
            rejection=await self._pass_on(call, request, class_controls.SetClosingOnly)
        )

    @rpc(ROLE_OPERATOR)
    async def ApplyCorporateAction(
        self, request: pb.ApplyCorporateActionRequest, call: Call
    ) -> pb.ApplyCorporateActionResponse:
        return pb.ApplyCorporateActionResponse(
            rejection=await self._pass_on(call, request, class_controls.CorporateAction)
        )

    def _place(self, root: str, fields: Fields, draft: Draft) -> Rejection | None:
        """Every partition learns a class's underlying, so that each can say where the class is."""
        partitions, market, underlying = (
            self.gate.partitions,
            self.state.market,
            canonical(fields["underlying"]),
        )
        owner = partitions.of_underlying(underlying)
        if owner == partitions.ours:
            if (rejection := first_rejection(class_definition(market, root, fields), draft)) is not None:
                return rejection
        elif root in market.classes and partitions.has(root):
            return refused_operation(
                f"{root} is listed in partition {partitions.ours}, and {underlying} belongs to"
                f" partition {owner}: only the settings can move a class"
            )
        placement.place(partitions, root, underlying, draft, self.sequencer.memos)
        return None

    async def _pass_on(self, call: Call, request: Message, kind: type[Command]) -> Rejection | None:
        """For a request whose fields are those of the engine's command."""
        fields = read_whole(Reader(request.DESCRIPTOR), request)
        for name in request.DESCRIPTOR.fields_by_name:
            if name not in fields:
                raise malformed(f"{name} must be given")
            if isinstance(fields[name], str):
                checked_text(name, fields[name], MAX_NOTE if name == "cause" else MAX_ID)
        return await self._apply(call, kind(**fields))
