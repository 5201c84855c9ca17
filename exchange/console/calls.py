"""The calls that the page may make. They run the handlers that gRPC runs, behind the same gate."""

from collections.abc import Awaitable, Callable, Mapping
from contextlib import aclosing
from typing import Any, Final, NoReturn

from google.protobuf import descriptor_pool, json_format, message_factory
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message
from google.protobuf.wrappers_pb2 import StringValue
from grpc import StatusCode

from exchange.console.afar import responses_from
from exchange.console.desk import Desk
from exchange.service.refusal import MAX_NOTE, Refusal, malformed
from exchange.service.server import Server

_SHARED: Final = {
    "OrderEntry": "SubmitOrder CancelOrder ReplaceOrder ListOrders StreamReports KillSwitch GetRisk",
    "MarketData": "StreamTopOfBook StreamTrades StreamOrderFeed StreamDepth StreamSpreadFeed",
    "AwayQuote": "WatchAwayQuotes",
    "Operations": (
        "GetStatus Halt Resume SetRouting SetSelfHelp ListRoutes ResolveRoute GetLimits ReenableMember"
    ),
}
_OWN: Final[dict[str, type[Message]]] = {
    "GetCaller": Empty,
    "GetDirectory": Empty,
    "GetFeedEnds": StringValue,
    "GetStory": StringValue,
    "ListExamples": Empty,
    "RunScenario": StringValue,
}


class Context:
    """What the handlers use of gRPC's context."""

    def __init__(self, metadata: Mapping[str, str], send: Callable[[object], Awaitable[None]]) -> None:
        self._metadata: Final = tuple(metadata.items())
        self._send: Final = send

    def invocation_metadata(self) -> tuple[tuple[str, str], ...]:
        return self._metadata

    async def send_initial_metadata(self, metadata: object) -> None:
        """The page has the journal's id from `GetCaller`."""

    def set_trailing_metadata(self, metadata: object) -> None:
        """Likewise."""

    async def write(self, message: object) -> None:
        if isinstance(message, Message):
            message = json_format.MessageToDict(
                message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
            )
        await self._send(message)

    async def abort(self, code: StatusCode, text: str, trailers: object) -> NoReturn:
        raise Refusal(code, text)


class Calls:
    def __init__(self, server: Server) -> None:
        self._gate: Final = server.gate
        desk = Desk(server.gate)
        self._methods: Final = {name: (getattr(desk, name), kind) for name, kind in _OWN.items()}
        for short_name, names in _SHARED.items():
            service = f"exchange.v1.{short_name}Service"
            described = descriptor_pool.Default().FindServiceByName(service).methods_by_name
            for name in names.split():
                kind = message_factory.GetMessageClass(described[name].input_type)
                self._methods[name] = getattr(server.services[service], name), kind

    async def run(self, name: str, fields: Any, partition: int | None, context: Context) -> None:
        """With no partition it is for this one. Raises `Refusal`."""
        if name not in self._methods:
            raise Refusal(StatusCode.UNIMPLEMENTED, f"the console has no call {name[:40]!r}")
        handler, kind = self._methods[name]
        request = _parse(fields, kind)
        if partition is None or partition == self._gate.partitions.ours:
            if (response := await handler(request, context)) is not None:
                await context.write(response)
            return
        metadata = {key: value for key, value in context.invocation_metadata() if isinstance(value, str)}
        async with aclosing(responses_from(self._gate, partition, name, request, metadata)) as responses:
            async for response in responses:
                await context.write(response)


def _parse(fields: Any, kind: type[Message]) -> Message | Refusal:
    """The gate raises a refusal, once it knows that the caller may call at all."""
    try:
        return json_format.ParseDict(fields, kind())
    except (json_format.Error, TypeError, ValueError, OverflowError) as error:
        return malformed(str(error).partition("\n")[0][:MAX_NOTE])
