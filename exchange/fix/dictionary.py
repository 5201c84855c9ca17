"""Which fields each message has. The XML dictionary and docs/fix-tags.md are generated from it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final, NamedTuple

from exchange.fix.tags import Tag


class Slot(NamedTuple):
    """A field's place in a message. The count of a repeating group has the layout of its entries."""

    required: bool
    group: "Layout | None" = None


Layout = Mapping[int, Slot]


class Definition(NamedTuple):
    name: str
    sender: str
    layout: Layout


class Form(NamedTuple):
    """What a field may hold: any value of its type, or only these."""

    name: str
    type: str
    values: Mapping[str, str] = {}


@dataclass(frozen=True)
class Dictionary:
    forms: Mapping[int, Form]
    messages: Mapping[str, Definition]


def layout(names: str) -> Layout:
    """`Name!` is required, and `Count[First Second]` is a repeating group."""
    return {
        Tag[name]: Slot(bool(required), layout(group) if group else None)
        for name, required, group in re.findall(r"(\w+)(!?)(?:\[(.*?)\])?", names)
    }


HEADER: Final = layout(
    "BeginString! BodyLength! MsgType! SenderCompID! TargetCompID! MsgSeqNum! SendingTime! PossDupFlag"
    " PossResend OrigSendingTime SenderSubID SenderLocationID TargetSubID TargetLocationID OnBehalfOfCompID"
    " OnBehalfOfSubID OnBehalfOfLocationID DeliverToCompID DeliverToSubID DeliverToLocationID"
    " LastMsgSeqNumProcessed"
)
TRAILER: Final = layout("SignatureLength Signature CheckSum!")

HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON = "012345A"
_SESSION: Final = {
    HEARTBEAT: ("Heartbeat", "TestReqID"),
    TEST_REQUEST: ("TestRequest", "TestReqID!"),
    RESEND_REQUEST: ("ResendRequest", "BeginSeqNo! EndSeqNo!"),
    REJECT: ("Reject", "RefSeqNum! RefTagID RefMsgType SessionRejectReason Text EncodedTextLen EncodedText"),
    SEQUENCE_RESET: ("SequenceReset", "GapFillFlag NewSeqNo!"),
    LOGOUT: ("Logout", "Text EncodedTextLen EncodedText"),
    LOGON: ("Logon", "EncryptMethod! HeartBtInt! ResetSeqNumFlag Username Password RawDataLength RawData"),
}
SESSION_MESSAGES: Final = {
    code: Definition(name, "both", layout(names)) for code, (name, names) in _SESSION.items()
}

_SERIES: Final = "MaturityDate MaturityMonthYear MaturityDay PutOrCall StrikePrice"
_WHOLE_SERIES: Final = "Symbol! MaturityDate MaturityMonthYear MaturityDay PutOrCall! StrikePrice!"
_LEG: Final = "LegSymbol! LegCFICode! LegMaturityDate LegStrikePrice LegRatioQty! LegSide!"
_LEGS: Final = f"Symbol NoLegs![{_LEG} LegPositionEffect LegRefID] PriceProtectionScope"
_CLEARING: Final = "Account ClearingFirm ClearingAccount"
_IGNORED: Final = "HandlInst SecurityType ExDestination SecurityExchange Text"
_PRICE: Final = "OrdType! Price TimeInForce ExecInst TransactTime!"
_ORDER: Final = (
    f"OrderQty! {_PRICE} ExpireDate TargetStrategy MaxFloor DisplayWhen DisplayRange PreferredMarketMaker"
    f" Attributable AuctionType AuctionID {_CLEARING} {_IGNORED}"
)
_SINGLE: Final = f"Side! {_ORDER} StopPx RepriceAddLiquidity TimedCancel"
_COMPLEX: Final = f"{_LEGS} Side {_ORDER} OpenClose ExposureFlag"
_CROSS: Final = (
    f"AuctionType! NoSides![Side! ClOrdID! OrderQty! CustomerOrFirm! OpenClose {_CLEARING}] {_PRICE}"
    f" InitiatorShare AutoMatch AutoMatchPrice CrossID CrossType CrossPrioritization {_IGNORED}"
)
_CHANGE: Final = "ClOrdID! OrigClOrdID! OrderID CustomerOrFirm"
_FROM_MEMBER: Final = {
    "D": ("NewOrderSingle", f"ClOrdID! {_WHOLE_SERIES} OpenClose! CustomerOrFirm! {_SINGLE} BlockHides"),
    "F": ("OrderCancelRequest", f"{_CHANGE} TransactTime! Symbol {_SERIES} Side OrderQty Account {_IGNORED}"),
    "G": ("OrderCancelReplaceRequest", f"{_CHANGE} Symbol! {_SERIES} OpenClose {_SINGLE}"),
    "s": ("NewOrderCross", f"{_WHOLE_SERIES} {_CROSS} StockSide StockShares StockPrice"),
    "AB": ("NewOrderMultileg", f"ClOrdID! CustomerOrFirm! {_COMPLEX}"),
    "AC": ("MultilegOrderCancelReplace", f"{_CHANGE} {_COMPLEX}"),
    "As": ("NewOrderCrossMultileg", f"{_LEGS} {_CROSS}"),
    "UDA": ("KillSwitchRequest", "EntitlementRequestID! TransactTime"),
}
_FROM_EXCHANGE: Final = {
    "8": (
        "ExecutionReport",
        "OrderID! ClOrdID OrigClOrdID ExecID! ExecTransType! ExecType! OrdStatus! OrdRejReason ClientID"
        " Symbol! SecurityType MaturityDate PutOrCall StrikePrice Side! OrderQty OrdType Price StopPx"
        " TimeInForce ExpireDate ExecInst TargetStrategy MaxFloor OpenClose CustomerOrFirm"
        f" {_CLEARING} LastShares LastPx LastMkt"
        " LiquidityIndicator Commission CommType LeavesQty! CumQty! AvgPx! AuctionID MultiLegReportingType"
        f" NoLegs[{_LEG} LegQty LegLastPx] TransactTime Text",
    ),
    "9": (
        "OrderCancelReject",
        "OrderID! ClOrdID! OrigClOrdID! OrdStatus! CxlRejResponseTo! CxlRejReason ClientID Text",
    ),
    "UDB": ("KillSwitchResponse", "EntitlementRequestID! EntitlementRequestStatus! Text"),
    "UDC": ("KillSwitchNotification", "ListUpdateAction! ClientID! TransactTime! Text"),
}
CHANGES: Final = ("F", "G", "AC")
KILL_SWITCH: Final = "UDA"
BUSINESS_REJECT: Final = "j"
_BUSINESS_REJECT: Final = layout("RefSeqNum RefMsgType! BusinessRejectRefID BusinessRejectReason! Text")

DICTIONARY: Final = Dictionary(
    forms={tag: Form(tag.name, tag.type, tag.values) for tag in Tag},
    messages={
        **SESSION_MESSAGES,
        **{code: Definition(name, "member", layout(names)) for code, (name, names) in _FROM_MEMBER.items()},
        **{code: Definition(name, "exchange", layout(tags)) for code, (name, tags) in _FROM_EXCHANGE.items()},
        BUSINESS_REJECT: Definition("BusinessMessageReject", "both", _BUSINESS_REJECT),
    },
)
