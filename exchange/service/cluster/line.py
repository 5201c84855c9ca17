"""One caller's line to another partition's leader."""

from collections.abc import AsyncGenerator, Mapping
from contextlib import aclosing
from typing import Any, Final

import grpc
from google.protobuf import message_factory
from google.protobuf.message import Message
from grpc import StatusCode

from exchange.service.refusal import Refusal, malformed


class Line:
    """Its calls raise `Refusal`."""

    def __init__(self, channel: grpc.aio.Channel, metadata: Mapping[str, str]) -> None:
        self.metadata: Final = dict(metadata)
        self._channel: Final = channel

    async def ask(self, request: Message, seconds: float | None = None) -> Any:
        """The first response."""
        async with aclosing(self.responses(request, seconds)) as responses:
            async for response in responses:
                return response
        raise Refusal(StatusCode.UNAVAILABLE, "it gave no answer")

    async def responses(self, request: Message, seconds: float | None = None) -> AsyncGenerator[Any, None]:
        """To one request of any kind of call, for on the wire all kinds are alike."""
        for key, value in self.metadata.items():
            if not (value.isascii() and value.isprintable()):
                raise malformed(f"{key} must be printable ASCII, to be sent to another partition")
        service: Any = next(iter(request.DESCRIPTOR.file.services_by_name.values()))
        method = service.methods_by_name[request.DESCRIPTOR.name.removesuffix("Request")]
        start: Any = self._channel.unary_stream(
            f"/{service.full_name}/{method.name}",
            request_serializer=type(request).SerializeToString,
            response_deserializer=message_factory.GetMessageClass(method.output_type).FromString,
        )
        call = start(request, timeout=seconds, metadata=tuple(self.metadata.items()))
        try:
            while (response := await call.read()) is not grpc.aio.EOF:
                yield response
        except grpc.aio.AioRpcError as error:
            raise Refusal(error.code(), cause_of(error)) from None
        finally:
            call.cancel()


def cause_of(error: grpc.aio.AioRpcError) -> str:
    """It comes last in gRPC's long account of a failed connection."""
    return (error.details() or "").rpartition("last error: ")[2][:200]
