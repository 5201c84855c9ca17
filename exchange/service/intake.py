"""Checks the form of members' requests, before any of them reaches the sequencer."""

from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, Final

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from exchange.engine.symbols import canonical
from exchange.engine.terms import RequestKind
from exchange.journal.codec import Fields, Reader, UnknownValue
from exchange.service.refusal import checked_text, malformed
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.reports_pb2 import OrderTerms

_MAX_TRACEPARENT: Final = 128
_read_terms: Final = Reader(OrderTerms.DESCRIPTOR)
_read_quote: Final = Reader(pb.QuoteTerms.DESCRIPTOR)
_read_changes: Final = Reader(pb.ReplaceOrderRequest.DESCRIPTOR, without=("order", "request_id"))
_ENUMS: Final = [field.name for field in OrderTerms.DESCRIPTOR.fields if field.enum_type]


@dataclass(slots=True)
class OrderRequest:
    """A new order, cancel or replace. `digest` tells a retry from another request with the same `id`."""

    kind: RequestKind
    id: str
    digest: bytes
    fields: Fields
    ref: pb.OrderRef | None = None


@dataclass(slots=True)
class QuotesRequest:
    quotes: list[Fields]


@dataclass(slots=True)
class WithdrawRequest:
    root: str


MemberRequest = OrderRequest | QuotesRequest | WithdrawRequest


def read_submit(request: pb.SubmitOrderRequest, traceparent: str) -> OrderRequest:
    terms = request.terms
    if not terms.side:
        raise malformed("an order needs a side")
    terms.series = canonical(checked_text("series", terms.series))
    if terms.preferred:
        terms.preferred = checked_text("preferred", terms.preferred).upper()
    fields = _read(_read_terms, terms)
    traceparent = request.traceparent or traceparent
    usable = len(traceparent) <= _MAX_TRACEPARENT and traceparent.isprintable()
    fields["traceparent"] = traceparent if usable else ""  # W3C: a bad context is ignored, not refused
    client_order_id = checked_text("client_order_id", terms.client_order_id)
    for name in _ENUMS:
        if getattr(terms, name) == 1:  # the default, so that spelling it out does not make other terms
            terms.ClearField(name)  # type: ignore[arg-type]
    return OrderRequest(RequestKind.ORDER, client_order_id, _digest(terms), fields)


def read_cancel(request: pb.CancelOrderRequest) -> OrderRequest:
    request_id = checked_text("request_id", request.request_id)
    return OrderRequest(RequestKind.CANCEL, request_id, _digest(request), {}, checked_ref(request.order))


def read_replace(request: pb.ReplaceOrderRequest) -> OrderRequest:
    request_id, changes = checked_text("request_id", request.request_id), _read(_read_changes, request)
    return OrderRequest(
        RequestKind.REPLACE, request_id, _digest(request), changes, checked_ref(request.order)
    )


def read_quotes(request: pb.SubmitQuotesRequest) -> QuotesRequest:
    quotes = [_read(_read_quote, quote) for quote in request.quotes]
    for quote in quotes:
        quote["series"] = canonical(checked_text("series", quote["series"]))
    return QuotesRequest(quotes)


def read_withdraw(request: pb.WithdrawQuotesRequest) -> WithdrawRequest:
    return WithdrawRequest(canonical(checked_text("root", request.root)))


def read_request(request: pb.Request, traceparent: str) -> MemberRequest:
    kind = request.WhichOneof("kind")
    if kind is None:
        raise malformed("it is empty, or of a kind that this server does not know")
    if kind == "submit":
        return read_submit(request.submit, traceparent)
    read: MemberRequest = _READERS[kind](getattr(request, kind))
    return read


def checked_ref(ref: pb.OrderRef) -> pb.OrderRef:
    if not checked_text("the order's id", ref.order_id or ref.client_order_id):
        raise malformed("name the order by its order_id or client_order_id")
    return ref


def _read(reader: Reader, message: Message) -> Fields:
    # Ignoring a term from a later release, such as a stop price, would trade an order that nobody meant.
    if len(UnknownFieldSet(message)):
        raise malformed(f"{type(message).__name__} has a field that this server does not know")
    try:
        return reader(message)
    except UnknownValue as error:
        raise malformed(str(error)) from None


def _digest(message: Message) -> bytes:
    return blake2b(message.SerializeToString(), digest_size=12).digest()


_READERS: Final[dict[str, Any]] = {
    "cancel": read_cancel,
    "replace": read_replace,
    "quotes": read_quotes,
    "withdraw_quotes": read_withdraw,
}
