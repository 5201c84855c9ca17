"""FIX's codes beside the API's values."""

from collections.abc import Mapping
from typing import Final

from exchange.fix.tags import Tag
from exchange.v1 import reports_pb2
from exchange.v1 import types_pb2 as pb

SIDES: Final[Mapping[str, int]] = {"1": pb.SIDE_BUY, "2": pb.SIDE_SELL}
SIDE_CODES: Final = {side: code for code, side in SIDES.items()}

# The tags that are just one of an order's terms, in requests and in reports.
TEXT_TERMS: Final = {
    Tag.Account: "account",
    Tag.ClearingFirm: "give_up",
    Tag.ClearingAccount: "cmta",
    Tag.AuctionID: "auction_id",
}
CODED_TERMS: Final[Mapping[Tag, tuple[str, Mapping[str, int]]]] = {
    Tag.Side: ("side", SIDES),
    Tag.OpenClose: ("position_effect", {"O": pb.POSITION_EFFECT_OPEN, "C": pb.POSITION_EFFECT_CLOSE}),
    Tag.TargetStrategy: (
        "routing",
        {"DNR": pb.ROUTING_DNR, "FIND": pb.ROUTING_FIND, "SRCH": pb.ROUTING_SRCH},
    ),
    Tag.TimeInForce: (
        "time_in_force",
        {
            "0": pb.TIME_IN_FORCE_DAY,
            "1": pb.TIME_IN_FORCE_GTC,
            "2": pb.TIME_IN_FORCE_OPG,
            "3": pb.TIME_IN_FORCE_IOC,
            "4": pb.TIME_IN_FORCE_FOK,
            "6": pb.TIME_IN_FORCE_GTD,
        },
    ),
    Tag.CustomerOrFirm: (
        "capacity",
        {
            "0": pb.CAPACITY_PRIORITY_CUSTOMER,
            "1": pb.CAPACITY_FIRM,
            "2": pb.CAPACITY_BROKER_DEALER,
            "4": pb.CAPACITY_AWAY_MARKET_MAKER,
            "5": pb.CAPACITY_MARKET_MAKER,
            "8": pb.CAPACITY_PROFESSIONAL,
        },
    ),
}
INSTRUCTIONS: Final = {"f": "iso", "G": "all_or_none"}
REFRESHES: Final = {"1": pb.REFRESH_ANY_EXECUTION, "2": pb.REFRESH_WHEN_EXHAUSTED}
CROSSES: Final = {
    "F": pb.MECHANISM_FACILITATION,
    "S": pb.MECHANISM_SOLICITATION,
    "P": pb.MECHANISM_PIM,
    "C": pb.MECHANISM_CUSTOMER_CROSS,
    "Q": pb.MECHANISM_QCC,
}

STATUSES: Final = {
    reports_pb2.ORDER_STATUS_UNSPECIFIED: "A",  # its partition has yet to answer
    reports_pb2.ORDER_STATUS_NEW: "0",
    reports_pb2.ORDER_STATUS_PARTIALLY_FILLED: "1",
    reports_pb2.ORDER_STATUS_FILLED: "2",
    reports_pb2.ORDER_STATUS_CANCELLED: "4",
    reports_pb2.ORDER_STATUS_PENDING_CANCEL: "6",
    reports_pb2.ORDER_STATUS_REJECTED: "8",
}
MARKETS: Final = {
    "ISE": "I",
    "GEMX": "H",
    "MRX": "J",
    "CBOE": "C",
    "MIAX": "M",
    "BOX": "B",
    "AMEX": "A",
    "ARCA": "N",
    "PHLX": "X",
}
LIQUIDITY: Final = {
    pb.LIQUIDITY_MAKER: "1",
    pb.LIQUIDITY_RESPONSE: "1",
    pb.LIQUIDITY_TAKER: "2",
    pb.LIQUIDITY_AGENCY: "2",
    pb.LIQUIDITY_OPENING: "6",
    pb.LIQUIDITY_ROUTED: "10",
}
# For the orders that began it, and for all others.
AUCTION_LIQUIDITY: Final = {
    pb.MECHANISM_BLOCK: ("32", "33"),
    pb.MECHANISM_FACILITATION: ("35", "36"),
    pb.MECHANISM_PIM: ("37", "38"),
    pb.MECHANISM_SOLICITATION: ("39", "40"),
    pb.MECHANISM_QCC: ("41", "41"),
    pb.MECHANISM_CUSTOMER_CROSS: ("42", "42"),
}

# OrdRejReason
UNKNOWN_SYMBOL, CLOSED, EXCEEDS_LIMIT, DUPLICATE = "1", "2", "3", "6"
UNSUPPORTED, BAD_QUANTITY, NO_OFFER, OTHER = "11", "13", "16", "99"
_REASONS: Final = {
    UNKNOWN_SYMBOL: "UNKNOWN_SERIES UNKNOWN_CLASS EXPIRED_SERIES",
    CLOSED: "CLOSED HALTED NOT_OPEN",
    EXCEEDS_LIMIT: "TOO_MANY_OPEN_ORDERS TOO_MANY_RESPONSES SIZE_LIMITATION MARKET_WIDE_RISK"
    " ORDER_VALUE_LIMIT DAILY_VALUE_LIMIT ORDER_SIZE_LIMIT DAILY_SIZE_LIMIT",
    DUPLICATE: "DUPLICATE_ID",
    UNSUPPORTED: "CONFLICTING_TERMS WRONG_PORT",
    BAD_QUANTITY: "INVALID_SIZE BELOW_MINIMUM_SIZE",
}
REJECT_REASONS: Final = {
    pb.RejectReason.Value(f"REJECT_REASON_{name}"): code
    for code, names in _REASONS.items()
    for name in names.split()
}
# CxlRejReason
TOO_LATE, UNKNOWN_ORDER, REFUSED, ALREADY_PENDING = "0123"
# BusinessRejectReason
BUSINESS_OTHER, UNSUPPORTED_TYPE, UNAVAILABLE = "034"
