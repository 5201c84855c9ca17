"""The words that commands and events are made of. Each number is also its value on the wire."""

from enum import IntEnum


class Side(IntEnum):
    BUY = 1
    SELL = 2


class OrderType(IntEnum):
    LIMIT = 1
    MARKET = 2


class TimeInForce(IntEnum):
    DAY = 1
    GTC = 2
    IOC = 3


class Routing(IntEnum):
    DNR = 1
    FIND = 2
    SRCH = 3


class Capacity(IntEnum):
    FIRM = 1
    PRIORITY_CUSTOMER = 2
    PROFESSIONAL = 3
    BROKER_DEALER = 4
    MARKET_MAKER = 5
    AWAY_MARKET_MAKER = 6


class ProRata(IntEnum):
    """The two readings of Options 3 §10(c): one ratio throughout, or a new one after each share."""

    FIXED = 1
    RECOMPUTED = 2


class RequestKind(IntEnum):
    """What a rejected input was."""

    ORDER = 1
    CANCEL = 2
    REPLACE = 3
    QUOTE = 4
    AWAY_QUOTE = 5
    ROUTE_REPLY = 6
    OPERATION = 7


class RejectReason(IntEnum):
    UNKNOWN_SERIES = 1
    UNKNOWN_ORDER = 2
    DUPLICATE_ID = 3
    INVALID_ID = 4
    INVALID_SIZE = 5
    INVALID_PRICE = 6
    OFF_INCREMENT = 7
    CONFLICTING_TERMS = 8
    CROSSED_QUOTE = 9
    TOO_MANY_QUOTES = 10
    CANCEL_PENDING = 11
    HALTED = 12
    EXPIRED_SERIES = 13
    UNKNOWN_ROUTE = 14
    INVALID_FILL = 15
    INVALID_SETTING = 16
    UNKNOWN_CLASS = 17
    NOT_APPOINTED = 18
    TOO_MANY_OPEN_ORDERS = 19


class CancelReason(IntEnum):
    """Why an order's size was cancelled, or a quote withdrawn."""

    REQUESTED = 1
    IMMEDIATE_OR_CANCEL = 2
    ALL_OR_NONE = 3
    NO_OFFER = 4
    REPLACED = 5
    REPLACE_FAILED = 6
    MARKET_ACCESS = 7
    WOULD_BE_REPRICED = 8
    HALT = 9
    RESTART = 10
    DISCONNECT = 11
    OPERATOR = 12
