"""Puts a service's methods on a gRPC server, from its descriptor.

The generated functions would answer bytes that do not parse with UNKNOWN, and log a traceback for a caller
who has not even shown a token.
"""

from collections.abc import Callable
from typing import Any, Final

import grpc
from google.protobuf import descriptor_pool, message_factory
from google.protobuf.message import DecodeError, Message

from exchange.service.refusal import malformed

_KINDS: Final[dict[tuple[bool, bool], Any]] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
    (True, True): grpc.stream_stream_rpc_method_handler,
}


def add_service(server: grpc.aio.Server, name: str, service: object) -> None:
    handlers = {
        method.name: _KINDS[method.client_streaming, method.server_streaming](
            getattr(service, method.name),
            request_deserializer=_parser(method),
            response_serializer=_serialized,
        )
        for method in descriptor_pool.Default().FindServiceByName(name).methods
    }
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(name, handlers)])


def _serialized(response: Message | bytes) -> bytes:
    return response if isinstance(response, bytes) else response.SerializeToString()


def _parser(method: Any) -> Callable[[bytes], object]:
    kind = message_factory.GetMessageClass(method.input_type)

    def parse(data: bytes) -> object:
        try:
            return kind.FromString(data)
        except DecodeError:
            refusal = malformed(f"the message is not a {kind.__name__} with its text in UTF-8")
        if method.client_streaming:
            raise refusal
        return refusal  # a single request is parsed before its handler runs, so the gate raises this

    return parse
