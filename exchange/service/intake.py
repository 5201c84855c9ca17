"""Checks the form of members' requests, before any of them reaches the sequencer."""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, Final, cast

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet
from mypy_extensions import mypyc_attr

from exchange.engine.auctions.checks import MAX_CONTRAS
from exchange.engine.clearing import MAX_SHARES
from exchange.engine.commands import AccountShare, AllocateExecution
from exchange.engine.complex.notation import orientation
from exchange.engine.prices import MAX_PRICE
from exchange.engine.risk.commands import KillSwitch, ReenterQuotes, SetQuoteLimits
from exchange.engine.symbols import canonical
from exchange.engine.terms import Capacity, OrderType, Port, RequestKind, Side
from exchange.journal.codec import Fields, Reader, UnknownValue
from exchange.service.legs import read_instrument
from exchange.service.refusal import Refusal, check_count, checked_text, malformed
from exchange.service.roster import Caller
from exchange.v1 import order_entry_pb2 as pb
from exchange.v1.reports_pb2 import AccountShare as ShareMessage
from exchange.v1.reports_pb2 import OrderTerms
from exchange.v1.types_pb2 import CAPACITY_MARKET_MAKER, SIDE_BUY, SIDE_SELL

_MAX_TRACEPARENT: Final = 128
_read_terms: Final = Reader(OrderTerms.DESCRIPTOR, as_is=("legs",)).given
_read_auction: Final = Reader(
    pb.SubmitAuctionRequest.DESCRIPTOR, without=("terms", "contras", "stock", "traceparent")
)
_read_stock: Final = Reader(pb.StockLeg.DESCRIPTOR)
_read_quote: Final = Reader(pb.QuoteTerms.DESCRIPTOR)
_read_changes: Final = Reader(pb.ReplaceOrderRequest.DESCRIPTOR, without=("order", "request_id"))
_read_limits: Final = Reader(pb.QuoteLimits.DESCRIPTOR)
_read_share: Final = Reader(ShareMessage.DESCRIPTOR)
_CLEARING: Final = ("account", "give_up", "cmta")
_ORDER_TEXTS: Final = {"client_order_id", "expire_date", "auction_id", *_CLEARING}
_ENUMS: Final = {field.name for field in OrderTerms.DESCRIPTOR.fields if field.enum_type}


@mypyc_attr(acyclic=True)
class OrderRequest:
    """A new order, cancel or replace. `digest` tells a retry from another request with the same `id`."""

    def __init__(self, kind: RequestKind, request_id: str, message: Message, fields: Fields) -> None:
        self.kind: Final = kind
        self.id: Final = request_id
        self.digest: Final = _digest(message) if request_id else b""
        self.fields: Final = fields
        # A cancel or replace names its order by one of these.
        self.order_id = ""
        self.client_order_id = ""


@dataclass(slots=True)
class AuctionRequest:
    """`orders` are the auctioned order, then its contra orders. `fields` are the rest of a `NewAuction`."""

    digest: bytes
    orders: list[OrderRequest]
    fields: Fields


@dataclass(slots=True)
class QuotesRequest:
    quotes: list[Fields]


@dataclass(slots=True)
class WithdrawRequest:
    root: str


RiskRequest = KillSwitch | SetQuoteLimits | ReenterQuotes
MemberRequest = (
    OrderRequest | AuctionRequest | QuotesRequest | WithdrawRequest | RiskRequest | AllocateExecution
)


def read_submit(request: pb.SubmitOrderRequest, caller: Caller, traceparent: str) -> OrderRequest:
    return _read_order(request.terms, caller, request.traceparent or traceparent)


def read_auction(request: pb.SubmitAuctionRequest, caller: Caller, traceparent: str) -> AuctionRequest:
    fields = read_whole(_read_auction, request)
    if "mechanism" not in fields:
        raise malformed("an auction or cross needs a mechanism")
    if request.HasField("stock"):
        fields.update(_stock_leg(request.stock))
    check_count("contra orders", len(request.contras), MAX_CONTRAS)
    traceparent, request.traceparent = request.traceparent or traceparent, ""
    orders = [_read_order(request.terms, caller, traceparent)]
    for contra in request.contras:
        try:
            _complete_contra(contra, request, orders[0].fields)
            orders.append(_read_order(contra, caller, traceparent))
        except Refusal as refusal:
            raise Refusal(refusal.code, f"contra order {len(orders)}: {refusal.text}") from None
    return AuctionRequest(_digest(request), orders, fields)


def _stock_leg(stock: pb.StockLeg) -> Fields:
    side = read_whole(_read_stock, stock).get("side")
    if side is None or stock.shares <= 0:
        raise malformed("a stock leg needs a side, and shares above zero")
    return {"stock_shares": stock.shares if side is Side.BUY else -stock.shares, "stock_price": stock.price}


def _complete_contra(contra: OrderTerms, request: pb.SubmitAuctionRequest, order: Fields) -> None:
    if not (contra.series or contra.legs):
        contra.series = request.terms.series
        contra.legs.extend(request.terms.legs)
    # With its legs the other way round, the same side takes the other side, at minus the price.
    sign = orientation(order["series"]) * orientation(read_instrument(contra.series, contra.legs))
    if not contra.side:
        contra.side = SIDE_SELL if (order["side"] is Side.BUY) == (sign > 0) else SIDE_BUY
    if not contra.price and abs(request.terms.price) <= MAX_PRICE:  # minus the lowest int64 is no int64
        contra.price = sign * request.terms.price
    if not contra.size and len(request.contras) == 1:
        contra.size = order["size"]


def _read_order(terms: OrderTerms, caller: Caller, traceparent: str) -> OrderRequest:
    """`terms` are put in their one spelling, so that a retry in another is still a retry."""
    fields = read_whole(_read_terms, terms)
    if "side" not in fields:
        raise malformed("an order needs a side")
    series, legs = fields.get("series", ""), fields.pop("legs", ())
    instrument = fields["series"] = read_instrument(series, legs)
    if legs or instrument != series:
        terms.series = "" if legs else instrument
    for leg in legs:
        _check_known(leg)
    if "preferred" in fields:
        terms.preferred = fields["preferred"] = checked_text("preferred", terms.preferred).upper()
    port = fields["port"] = caller.port_for(fields.get("order_type") is OrderType.OPENING_SWEEP)
    if port is Port.SQF and "capacity" not in fields:
        terms.capacity, fields["capacity"] = CAPACITY_MARKET_MAKER, Capacity.MARKET_MAKER
    for name, value in fields.items():
        if name in _ORDER_TEXTS:
            checked_text(name, value)
        elif name in _ENUMS and value == 1:  # the default
            terms.ClearField(cast(Any, name))
    fields.setdefault("size", 0)
    if traceparent and len(traceparent) <= _MAX_TRACEPARENT and traceparent.isprintable():
        fields["traceparent"] = traceparent  # W3C: a bad context is ignored, not refused
    return OrderRequest(RequestKind.ORDER, fields.get("client_order_id", ""), terms, fields)


def read_cancel(request: pb.CancelOrderRequest) -> OrderRequest:
    return _read_change(RequestKind.CANCEL, request, {})


def read_replace(request: pb.ReplaceOrderRequest) -> OrderRequest:
    return _read_change(RequestKind.REPLACE, request, read_whole(_read_changes, request))


def _read_change(kind: RequestKind, request: Any, changes: Fields) -> OrderRequest:
    read = OrderRequest(kind, checked_text("request_id", request.request_id), request, changes)
    ref = request.order
    read.order_id, read.client_order_id = ref.order_id, ref.client_order_id
    _check_ref(read.order_id or read.client_order_id)
    return read


def read_quotes(request: pb.SubmitQuotesRequest) -> QuotesRequest:
    quotes = [read_whole(_read_quote, quote) for quote in request.quotes]
    for quote in quotes:
        quote["series"] = canonical(checked_text("series", quote["series"]))
    return QuotesRequest(quotes)


def read_withdraw(request: pb.WithdrawQuotesRequest) -> WithdrawRequest:
    return WithdrawRequest(canonical(checked_text("root", request.root)))


def read_quote_limits(request: pb.SetQuoteLimitsRequest, member: str) -> SetQuoteLimits:
    fields = read_whole(_read_limits, request.limits)
    fields["root"] = canonical(checked_text("root", fields["root"]))
    return SetQuoteLimits(member=member, **{name: value for name, value in fields.items() if value})


def read_reenter(request: pb.ReenterQuotesRequest, member: str) -> ReenterQuotes:
    return ReenterQuotes(member=member, root=canonical(checked_text("root", request.root)))


def read_shares(request: pb.AllocateExecutionRequest) -> list[AccountShare]:
    check_count("shares", len(request.shares), MAX_SHARES)
    return [
        AccountShare(**_checked_texts(read_whole(_read_share, each), *_CLEARING)) for each in request.shares
    ]


def read_batch(batch: pb.StreamBatchesRequest, caller: Caller, traceparent: str) -> list[MemberRequest]:
    requests: list[MemberRequest] = []
    try:
        for request in batch.requests:
            requests.append(read_request(request, caller, traceparent))
    except Refusal as refusal:
        raise malformed(f"request {len(requests) + 1} of the batch: {refusal.text}") from None
    return requests


def cost(requests: list[MemberRequest]) -> int:
    """Each quote and each order counts against the caller's rate."""
    total = 0
    for each in requests:
        if isinstance(each, QuotesRequest):
            total += max(1, len(each.quotes))
        else:
            total += len(each.orders) if isinstance(each, AuctionRequest) else 1
    return total


def has_quoting(requests: list[MemberRequest]) -> bool:
    return any(isinstance(each, QuotesRequest | WithdrawRequest) for each in requests)


def read_request(request: pb.Request, caller: Caller, traceparent: str) -> MemberRequest:
    kind = request.WhichOneof("kind")
    if kind is None:
        raise malformed("it is empty, or of a kind that this server does not know")
    if kind == "submit":
        return read_submit(request.submit, caller, traceparent)
    if kind == "auction":
        return read_auction(request.auction, caller, traceparent)
    read: MemberRequest = _READERS[kind](getattr(request, kind))
    return read


def checked_ref(ref: pb.OrderRef) -> pb.OrderRef:
    _check_ref(ref.order_id or ref.client_order_id)
    return ref


def _check_ref(either_id: str) -> None:
    if not checked_text("the order's id", either_id):
        raise malformed("name the order by its order_id or client_order_id")


def read_whole(read: Callable[[Any], Fields], message: Message) -> Fields:
    _check_known(message)
    try:
        return read(message)
    except UnknownValue as error:
        raise malformed(str(error)) from None


def _check_known(message: Message) -> None:
    """Ignoring a term from a later release would trade an order that nobody meant."""
    if len(UnknownFieldSet(message)):
        raise malformed(f"{type(message).__name__} has a field that this server does not know")


def _checked_texts(fields: Fields, *names: str) -> Fields:
    for name in names:
        if fields[name]:
            checked_text(name, fields[name])
    return fields


def _digest(message: Message) -> bytes:
    return blake2b(message.SerializeToString(), digest_size=12).digest()


_READERS: Final[dict[str, Any]] = {
    "cancel": read_cancel,
    "replace": read_replace,
    "quotes": read_quotes,
    "withdraw_quotes": read_withdraw,
}
