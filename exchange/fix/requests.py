"""A member's FIX messages, as the requests that it could have made over gRPC."""

from datetime import date
from decimal import Decimal
from typing import Any, Final

from exchange.engine.prices import price
from exchange.engine.symbols import Contract, canonical, format_symbol
from exchange.fix import codes
from exchange.fix.answers import NONE
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.v1 import types_pb2 as pb
from exchange.v1.order_entry_pb2 import (
    CancelOrderRequest,
    OrderRef,
    ReplaceOrderRequest,
    Request,
    SubmitAuctionRequest,
    SubmitOrderRequest,
)
from exchange.v1.reports_pb2 import Order, OrderTerms

_REPLACEABLE: Final = ("size", "price", "order_type", "display_size", "stop_price")
_SWITCHES: Final = {
    "attributable": (Tag.Attributable, "Y"),
    "timed_cancel": (Tag.TimedCancel, "Y"),
    "expose": (Tag.ExposureFlag, "A"),
    "do_not_trade_through": (Tag.PriceProtectionScope, "2"),
}
_HIDDEN: Final = {"S": "hide_side", "P": "hide_price", "Q": "hide_size"}
_Terms = dict[str, Any]


class Untranslatable(Exception):
    """`code` is an OrdRejReason."""

    def __init__(self, text: str, code: str = codes.OTHER) -> None:
        super().__init__(text)
        self.code: Final = code


def sides_of(message: Message) -> list[Message]:
    """Each order in a message, with the fields that they share."""
    sides = []
    for entry in message.groups.get(Tag.NoSides, [Message()]):
        sides.append(Message())
        sides[-1].update({**message, **entry})
        sides[-1].groups.update(message.groups)
    return sides


def new_order(message: Message) -> Request:
    orders = [terms_of(side) for side in sides_of(message)]
    if not orders:
        raise Untranslatable("NoSides (552) is 0")
    if not (orders[0].series or orders[0].legs):
        raise Untranslatable("an order needs MaturityDate (541) or legs", codes.UNKNOWN_SYMBOL)
    for terms in orders:
        terms.side = terms.side or pb.SIDE_BUY
    kind = message[Tag.AuctionType]
    if Tag.NoSides in message:
        return Request(auction=SubmitAuctionRequest(terms=orders[0], contras=orders[1:], **_cross(message)))
    if kind == "B" and Tag.AuctionID not in message:
        hidden: _Terms = {_HIDDEN[each]: True for each in message[Tag.BlockHides].split()}
        return Request(auction=SubmitAuctionRequest(mechanism=pb.MECHANISM_BLOCK, terms=orders[0], **hidden))
    if kind and Tag.AuctionID not in message:
        raise Untranslatable(f"AuctionType {kind} needs a cross, or an AuctionID (9370)", codes.UNSUPPORTED)
    if Tag.BlockHides in message:
        raise Untranslatable("BlockHides (9904) is for a Block Order", codes.UNSUPPORTED)
    return Request(submit=SubmitOrderRequest(terms=orders[0]))


def terms_of(message: Message) -> OrderTerms:
    """Only the terms that the message gives are set."""
    terms: _Terms = {name: message[tag] for tag, name in codes.TEXT_TERMS.items()}
    terms |= {name: values.get(message[tag]) for tag, (name, values) in codes.CODED_TERMS.items()}
    terms |= {name: message[tag] == value for name, (tag, value) in _SWITCHES.items()}
    terms |= {codes.INSTRUCTIONS[each]: True for each in message[Tag.ExecInst].split()}
    if message[Tag.TargetStrategy] == "POST":
        reprices = message[Tag.RepriceAddLiquidity] == "Y"
        terms["add_liquidity"] = pb.POST_ONLY_REPRICE if reprices else pb.POST_ONLY_CANCEL
    return OrderTerms(
        client_order_id=message[Tag.ClOrdID],
        size=_whole(message, Tag.OrderQty),
        display_size=_whole(message, Tag.MaxFloor),
        refresh_range=_whole(message, Tag.DisplayRange),
        refresh=codes.REFRESHES.get(message[Tag.DisplayWhen], pb.REFRESH_UNSPECIFIED),
        preferred=message[Tag.PreferredMarketMaker].upper(),
        expire_date=message[Tag.ExpireDate] and date.fromisoformat(message[Tag.ExpireDate]).isoformat(),
        **(terms | _prices(message) | _instrument(message)),
    )


def orders_of(request: Request) -> list[OrderTerms]:
    """The new orders in it."""
    if request.HasField("auction"):
        return [request.auction.terms, *request.auction.contras]
    return [request.submit.terms] if request.HasField("submit") else []


def order_id_of(message: Message) -> str:
    return "" if message[Tag.OrderID] == NONE else message[Tag.OrderID]


def change(message: Message, given: OrderTerms, order: Order) -> Request:
    """Another partition's order may have changed since it was reported, so a replace gives all its terms."""
    _check_same_order(given, order)
    ref = OrderRef(order_id=order.order_id)
    if not order.order_id:
        ref.client_order_id = order.terms.client_order_id
    if message[Tag.MsgType] == "F":
        return Request(cancel=CancelOrderRequest(order=ref, request_id=given.client_order_id))
    if order.awaits_election and not given.stop_price:
        raise Untranslatable("a stop that has not been elected stays a stop")
    replace = ReplaceOrderRequest(order=ref, request_id=given.client_order_id, size=given.size)
    if Tag.Price in message:
        replace.price = given.price
    if given.order_type == pb.ORDER_TYPE_MARKET or order.terms.order_type != pb.ORDER_TYPE_OPENING_SWEEP:
        replace.order_type = given.order_type
    if Tag.MaxFloor in message:
        replace.display_size = given.display_size
    if order.awaits_election or given.stop_price not in (0, order.terms.stop_price):
        replace.stop_price = given.stop_price
    return Request(replace=replace)


def _check_same_order(given: OrderTerms, order: Order) -> None:
    """FIX repeats the whole order in a replace, and a term that cannot change must not seem to."""
    for field, value in given.ListFields():
        current = getattr(order.terms, field.name) or (1 if field.enum_type else None)  # 1 is the default
        if field.name not in ("client_order_id", *_REPLACEABLE) and value != current:
            raise Untranslatable(f"the order has another {field.name}, which cannot be changed")


def _prices(message: Message) -> _Terms:
    kind, stop = message[Tag.OrdType], _price(message, Tag.StopPx)
    if not kind:
        return {}
    is_limit = kind in ("2", "4")
    if is_limit and Tag.Price not in message:
        raise Untranslatable("a limit order needs a Price (44)")
    if (kind in ("3", "4")) != bool(stop):
        raise Untranslatable("StopPx (99) goes with OrdType 3 or 4, and they with it", codes.UNSUPPORTED)
    order_type = pb.ORDER_TYPE_LIMIT if is_limit else pb.ORDER_TYPE_MARKET
    return {"order_type": order_type, "price": _price(message, Tag.Price), "stop_price": stop}


def _instrument(message: Message) -> _Terms:
    if Tag.NoLegs in message:
        legs = message.groups[Tag.NoLegs]
        effects = {leg[Tag.LegPositionEffect] for leg in legs if leg[Tag.LegCFICode] != "ES"}
        effect = pb.POSITION_EFFECT_CLOSE if effects == {"C"} else pb.POSITION_EFFECT_OPEN
        return {"legs": [_leg(leg) for leg in legs]} | ({"position_effect": effect} if any(effects) else {})
    day = message[Tag.MaturityDay]
    expiry = message[Tag.MaturityDate] or (day and message[Tag.MaturityMonthYear] + day.zfill(2))
    if not (expiry and all(tag in message for tag in (Tag.Symbol, Tag.PutOrCall, Tag.StrikePrice))):
        return {}
    right = "C" if message[Tag.PutOrCall] == "1" else "P"
    return {"series": _series(message[Tag.Symbol], expiry, right, message[Tag.StrikePrice])}


def _leg(leg: Message) -> _Terms:
    symbol, kind = canonical(leg[Tag.LegSymbol]), leg[Tag.LegCFICode]
    if kind != "ES":
        symbol = _series(symbol, leg[Tag.LegMaturityDate], kind[1], leg[Tag.LegStrikePrice])
    return {"series": symbol, "side": codes.SIDES[leg[Tag.LegSide]], "ratio": _whole(leg, Tag.LegRatioQty)}


def _series(root: str, expiry: str, right: str, strike: str) -> str:
    try:
        return format_symbol(Contract(canonical(root), date.fromisoformat(expiry), right, price(strike)))
    except ValueError:
        text = f"no series has the root {root[:40]!r}, the expiry {expiry!r} and the strike {strike!r}"
        raise Untranslatable(text, codes.UNKNOWN_SYMBOL) from None


def _cross(message: Message) -> _Terms:
    if message[Tag.AuctionType] not in codes.CROSSES:
        raise Untranslatable("a cross has the AuctionType F, S, P, C or Q", codes.UNSUPPORTED)
    if (message[Tag.AutoMatch] == "2") != (Tag.AutoMatchPrice in message):
        raise Untranslatable(
            "AutoMatchPrice (9044) goes with AutoMatch 2, and it with that", codes.UNSUPPORTED
        )
    fields: _Terms = {
        "mechanism": codes.CROSSES[message[Tag.AuctionType]],
        "share": _whole(message, Tag.InitiatorShare) if Tag.InitiatorShare in message else None,
        "auto_match": Tag.AutoMatch in message,
        "auto_match_limit": _price(message, Tag.AutoMatchPrice) if Tag.AutoMatchPrice in message else None,
    }
    if any(tag in message for tag in (Tag.StockSide, Tag.StockShares, Tag.StockPrice)):
        fields["stock"] = {
            "side": codes.SIDES.get(message[Tag.StockSide]),
            "shares": _whole(message, Tag.StockShares),
            "price": _price(message, Tag.StockPrice),
        }
    return fields


def _whole(message: Message, tag: Tag) -> int:
    amount = Decimal(message[tag] or 0)
    if not 0 <= amount < 2**31 or amount != int(amount):
        text = f"{tag.name} ({tag:d}) is {message[tag]}, which is no whole number in range"
        raise Untranslatable(text, codes.BAD_QUANTITY)
    return int(amount)


def _price(message: Message, tag: Tag) -> int:
    try:
        return price(message[tag] or "0")
    except ValueError as error:
        raise Untranslatable(f"{tag.name} ({tag:d}): {error}") from None
