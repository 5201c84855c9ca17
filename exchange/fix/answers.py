"""The parts of the exchange's messages: an order in FIX's terms, and refusals."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Final, NamedTuple

from exchange.engine.prices import DOLLAR, format_price
from exchange.engine.symbols import parse_symbol
from exchange.fix import codes
from exchange.fix.dictionary import BUSINESS_REJECT
from exchange.fix.tags import Tag
from exchange.fix.validation import Message
from exchange.fix.wire import Field
from exchange.v1 import types_pb2 as pb
from exchange.v1.reports_pb2 import LegExecution, Order, OrderTerms

NONE: Final = "NONE"
MAX_TEXT: Final = 400
_ECHOED: Final = (Tag.ClOrdID, Tag.MaturityDate, Tag.PutOrCall, Tag.StrikePrice, Tag.OrderQty, Tag.Price)
Answer = tuple[str, list[Field]]


class Names(NamedTuple):
    """ClOrdID and OrigClOrdID."""

    id: str
    original: str = ""


def execution_report(
    order: Order, names: Names, exec_id: str, details: dict[int, str], fills: Sequence[LegExecution] = ()
) -> Answer:
    """`details` has the ExecType, and whatever else is added or differs."""
    average = Decimal(order.filled_value) / (order.filled * DOLLAR) if order.filled else Decimal(0)
    fields: dict[int, str] = {
        Tag.OrderID: order.order_id or NONE,
        Tag.ClOrdID: names.id,
        Tag.OrigClOrdID: names.original,
        Tag.ExecID: exec_id,
        Tag.ExecTransType: "0",
        Tag.OrdStatus: codes.STATUSES[order.status],
        Tag.ClientID: order.member,
        **_instrument(order.terms),
        **_terms(order.terms),
        Tag.LeavesQty: str(order.open + order.away),
        Tag.CumQty: str(order.filled),
        Tag.AvgPx: f"{round(average, 6).normalize():f}",
        **details,
    }
    return "8", [*fields.items(), *_legs(order.terms.legs, fills)]


def order_reject(side: Message, exec_id: str, code: str, text: str) -> Answer:
    """For what never became an order."""
    fields: dict[int, str] = {
        Tag.OrderID: NONE,
        Tag.ExecID: exec_id,
        Tag.Symbol: side[Tag.Symbol] or NONE,
        Tag.Side: side[Tag.Side] or "1",
        **{tag: side[tag] for tag in _ECHOED},
        **dict.fromkeys((Tag.ExecTransType, Tag.LeavesQty, Tag.CumQty, Tag.AvgPx), "0"),
        Tag.OrdStatus: "8",
        **rejection(code, text),
    }
    return "8", [(tag, value[:MAX_TEXT]) for tag, value in fields.items()]


def rejection(code: str, text: str) -> dict[int, str]:
    return {Tag.ExecType: "8", Tag.OrdRejReason: code, Tag.Text: plain(text)}


def cancel_reject(order: Order | None, names: Names, is_cancel: bool, code: str, text: str) -> Answer:
    return "9", [
        (Tag.OrderID, NONE if order is None else order.order_id or NONE),
        (Tag.ClOrdID, names.id[:MAX_TEXT]),
        (Tag.OrigClOrdID, names.original[:MAX_TEXT]),
        (Tag.OrdStatus, "8" if order is None else codes.STATUSES[order.status]),
        (Tag.ClientID, "" if order is None else order.member),
        (Tag.CxlRejResponseTo, "1" if is_cancel else "2"),
        (Tag.CxlRejReason, code),
        (Tag.Text, plain(text)),
    ]


def business_reject(message: Message, code: str, text: str) -> Answer:
    its_id = message[Tag.ClOrdID] or message[Tag.CrossID] or message[Tag.EntitlementRequestID]
    return BUSINESS_REJECT, [
        (Tag.RefSeqNum, message[Tag.MsgSeqNum]),
        (Tag.RefMsgType, message[Tag.MsgType]),
        (Tag.BusinessRejectRefID, its_id[:MAX_TEXT]),
        (Tag.BusinessRejectReason, code),
        (Tag.Text, plain(text)),
    ]


def kill_switch_response(message: Message, fault: str) -> Answer:
    return "UDB", [
        (Tag.EntitlementRequestID, message[Tag.EntitlementRequestID][:MAX_TEXT]),
        (Tag.EntitlementRequestStatus, "3" if fault else "0"),
        (Tag.Text, plain(fault)),
    ]


def plain(text: str) -> str:
    """Many FIX engines take only ASCII in Text."""
    return text.replace("§", "Section ").encode("ascii", "replace").decode()[:MAX_TEXT]


def _instrument(terms: OrderTerms) -> dict[int, str]:
    if terms.legs:
        root = _contract(min((leg.series for leg in terms.legs), key=lambda symbol: -len(symbol)))[0]
        return {Tag.Symbol: root, Tag.SecurityType: "MLEG", Tag.MultiLegReportingType: "3"}
    root, expiry, right, strike = _contract(terms.series)
    return {
        Tag.Symbol: root or NONE,
        Tag.SecurityType: "OPT",
        Tag.MaturityDate: expiry,
        Tag.PutOrCall: right and str(int(right == "C")),
        Tag.StrikePrice: strike,
    }


def _contract(symbol: str) -> tuple[str, str, str, str]:
    """Stock, and the series of a refused order, are only a symbol."""
    try:
        root, expiry, right, strike = parse_symbol(symbol)
    except ValueError:
        return symbol, "", "", ""
    return root, f"{expiry:%Y%m%d}", right, format_price(strike)


def _terms(terms: OrderTerms) -> dict[int, str]:
    is_market = terms.order_type == pb.ORDER_TYPE_MARKET
    fields: dict[int, str] = {
        **{tag: getattr(terms, name) for tag, name in codes.TEXT_TERMS.items()},
        **{
            tag: next((code for code, value in values.items() if value == getattr(terms, name)), "")
            for tag, (name, values) in codes.CODED_TERMS.items()
        },
        Tag.OrderQty: str(terms.size),
        Tag.OrdType: ("3" if is_market else "4") if terms.stop_price else ("1" if is_market else "2"),
        Tag.Price: "" if is_market else format_price(terms.price),
        Tag.StopPx: format_price(terms.stop_price) if terms.stop_price else "",
        Tag.MaxFloor: str(terms.display_size or ""),
        Tag.ExecInst: " ".join(code for code, name in codes.INSTRUCTIONS.items() if getattr(terms, name)),
    }
    if terms.add_liquidity > pb.POST_ONLY_OFF:
        fields[Tag.TargetStrategy] = "POST"
    with suppress(ValueError):
        fields[Tag.ExpireDate] = date.fromisoformat(terms.expire_date).isoformat().replace("-", "")
    return fields


def _legs(legs: Sequence[pb.Leg], fills: Sequence[LegExecution]) -> list[Field]:
    """A leg may have traded at two prices, and then has an entry for each."""
    ratios = {leg.series: leg.ratio for leg in legs}
    entries: Sequence[pb.Leg | LegExecution] = fills or legs
    fields: list[Field] = [(Tag.NoLegs, str(len(entries) or ""))]
    for entry in entries:
        root, expiry, right, strike = _contract(entry.series)
        fields += [
            (Tag.LegSymbol, root),
            (Tag.LegCFICode, f"O{right}" if right else "ES"),
            (Tag.LegMaturityDate, expiry),
            (Tag.LegStrikePrice, strike),
            (Tag.LegRatioQty, str(ratios[entry.series])),
            (Tag.LegSide, codes.SIDE_CODES[entry.side]),
        ]
        if isinstance(entry, LegExecution):
            fields += [(Tag.LegQty, str(entry.size)), (Tag.LegLastPx, format_price(entry.price))]
    return fields
