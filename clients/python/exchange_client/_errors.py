"""What a call can raise. A business refusal is not among them: it is a `Rejection` in the result."""

from typing import Any, Final

import grpc


class ExchangeError(Exception):
    """A call failed. `str(error)` is the server's sentence, if the server was reached."""

    request_id: str = ""
    """For an order, cancel or replace that may have arrived, the id with which to send it again."""


class Unavailable(ExchangeError):
    """The server cannot be reached, or is stopping. A request may or may not have been carried out."""


class PartitionsMissed(Unavailable):
    """The server answered, but could not reach some other partitions. Users see it as `Unavailable`."""


class StandingBy(Unavailable):
    """The server is a standby, and one of `addresses` should be leading. Users see it as `Unavailable`."""

    addresses: tuple[str, ...] = ()


class TimedOut(ExchangeError, TimeoutError):
    """The time ran out. A request may or may not have been carried out."""


class JournalChanged(ExchangeError):
    """The server has started without its old data, so earlier ids and sequence numbers mean nothing to it."""


class AccessDenied(ExchangeError):
    """The token is missing or wrong, or the caller lacks the role."""


class NotFound(ExchangeError):
    """There is no such order, series or underlying."""


class InvalidRequest(ExchangeError):
    """The call is malformed, or this server cannot do it."""


class WrongPartition(InvalidRequest):
    """The request is another partition's. The client sends it there, so users do not see it."""

    partition = 0


class LimitExceeded(ExchangeError):
    """The call is over one of the server's limits."""


class CutOff(LimitExceeded):
    """A reader fell too far behind. Streams resume after it, so users do not see it."""


_BY_CODE: Final[dict[grpc.StatusCode, type[ExchangeError]]] = {
    grpc.StatusCode.UNAVAILABLE: Unavailable,
    grpc.StatusCode.CANCELLED: Unavailable,
    grpc.StatusCode.DEADLINE_EXCEEDED: TimedOut,
    grpc.StatusCode.UNAUTHENTICATED: AccessDenied,
    grpc.StatusCode.PERMISSION_DENIED: AccessDenied,
    grpc.StatusCode.NOT_FOUND: NotFound,
    grpc.StatusCode.INVALID_ARGUMENT: InvalidRequest,
    grpc.StatusCode.OUT_OF_RANGE: InvalidRequest,
    grpc.StatusCode.FAILED_PRECONDITION: InvalidRequest,
    grpc.StatusCode.UNIMPLEMENTED: InvalidRequest,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitExceeded,
}
# gRPC gives these under other codes when a connection dies in the middle of a call. The last is what
# grpc.aio puts in place of the server's status when a write finds that the call has just ended.
_BROKEN_CONNECTION: Final = ("Stream removed", "Received RST_STREAM", "Internal error from Core")


def translate(error: grpc.RpcError, address: str, *, names_journal: bool = False) -> ExchangeError:
    code, text = error.code(), error.details() or error.code().name
    pairs: Any = error.trailing_metadata() or ()
    trailers = dict(tuple(pairs))
    if "exchange-partition" in trailers:
        astray = WrongPartition(text)
        astray.partition = int(trailers["exchange-partition"])
        return astray
    if "exchange-addresses" in trailers:
        standby = StandingBy(f"the exchange at {address} is unavailable: {text}")
        standby.addresses = tuple(trailers["exchange-addresses"].split(","))
        return standby
    if "exchange-partitions-missed" in trailers:
        return PartitionsMissed(text)
    if code is grpc.StatusCode.FAILED_PRECONDITION and names_journal:
        return JournalChanged(text)
    if code is grpc.StatusCode.RESOURCE_EXHAUSTED and "resume-after" in trailers:
        return CutOff(text)
    kind = Unavailable if text.startswith(_BROKEN_CONNECTION) else _BY_CODE.get(code, ExchangeError)
    if kind is Unavailable:
        # The cause comes last in gRPC's long account of a failed connection.
        return Unavailable(f"the exchange at {address} is unavailable: {text.rpartition('last error: ')[2]}")
    if kind is TimedOut:
        return TimedOut(f"the exchange at {address} did not answer in time")
    return kind(text)
