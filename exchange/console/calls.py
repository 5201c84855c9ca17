"""The calls that the page may make. They run the handlers that gRPC runs, behind the same gate."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any, Final, NoReturn

from google.protobuf import descriptor_pool, json_format, message_factory
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message
from google.protobuf.wrappers_pb2 import StringValue
from grpc import StatusCode

from exchange.console.desk import Desk
from exchange.service.refusal import MAX_NOTE, Refusal, malformed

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


@dataclass(frozen=True)
class Method:
    handler: Callable[[object, Context], Awaitable[object]]
    request_type: type[Message]

    async def run(self, request: Any, context: Context) -> None:
        """Raises `Refusal`."""
        response = await self.handler(self._parse(request), context)
        if response is not None:
            await context.write(response)

    def _parse(self, request: Any) -> Message | Refusal:
        """The gate raises a refusal, once it knows that the caller may call at all."""
        try:
            return json_format.ParseDict(request, self.request_type())
        except (json_format.Error, TypeError, ValueError, OverflowError) as error:
            return malformed(str(error).partition("\n")[0][:MAX_NOTE])


def methods(services: Mapping[str, object], desk: Desk) -> dict[str, Method]:
    table = {name: Method(getattr(desk, name), kind) for name, kind in _OWN.items()}
    for short_name, names in _SHARED.items():
        service = f"exchange.v1.{short_name}Service"
        described = descriptor_pool.Default().FindServiceByName(service).methods_by_name
        for name in names.split():
            kind = message_factory.GetMessageClass(described[name].input_type)
            table[name] = Method(getattr(services[service], name), kind)
    return table
