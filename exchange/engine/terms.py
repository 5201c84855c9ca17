"""The words that commands and events are made of. Each number is also its value on the wire."""

from enum import IntEnum


class Side(IntEnum):
    BUY = 1
    SELL = 2


class OrderType(IntEnum):
    LIMIT = 1
    MARKET = 2
    OPENING_SWEEP = 3


class TimeInForce(IntEnum):
    DAY = 1
    GTC = 2
    IOC = 3
    FOK = 4
    GTD = 5
    OPG = 6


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


class PostOnly(IntEnum):
    """What becomes of an Add Liquidity Order, or a Post-Only quote, that would take liquidity."""

    OFF = 1
    CANCEL = 2
    REPRICE = 3


class Refresh(IntEnum):
    """When a Reserve Order's display is refilled."""

    WHEN_EXHAUSTED = 1
    ANY_EXECUTION = 2


class PositionEffect(IntEnum):
    """Whether an order opens a position, or closes one."""

    OPEN = 1
    CLOSE = 2


class Port(IntEnum):
    """The protocol by whose limits and exemptions an order is judged."""

    FIX = 1
    OTTO = 2
    SQF = 3
    PRECISE = 4


class Liquidity(IntEnum):
    """A party's part in an execution."""

    MAKER = 1
    TAKER = 2
    ROUTED = 3
    OPENING = 4
    AGENCY = 5
    CONTRA = 6
    RESPONSE = 7


class Mechanism(IntEnum):
    """An auction, or a cross that executes at once. EXPOSURE is asked for by a Complex Order itself."""

    PIM = 1
    FACILITATION = 2
    SOLICITATION = 3
    BLOCK = 4
    CUSTOMER_CROSS = 5
    QCC = 6
    EXPOSURE = 7


class Ending(IntEnum):
    """What ended an auction. HALT stands for anything that stops trading in its series."""

    TIMER = 1
    EARLY = 2
    HALT = 3


class TradingState(IntEnum):
    """Of a series. It is PREOPEN while it waits to open or reopen, and OPENING during price discovery."""

    OPEN = 1
    HALTED = 2
    EXPIRED = 3
    PREOPEN = 4
    OPENING = 5
    CLOSED = 6


class Session(IntEnum):
    """The part of a class's day. It is OPEN once its underlying is."""

    OPEN = 1
    PREOPEN = 2
    CLOSED = 3


class LimitState(IntEnum):
    """Of an underlying, under the Limit Up-Limit Down Plan."""

    NORMAL = 1
    LIMIT = 2
    STRADDLE = 3


class Restriction(IntEnum):
    """What keeps a member from entering orders, or a Market Maker from quoting."""

    KILL_SWITCH = 1
    MARKET_WIDE_RISK = 2
    QUOTES_IN_CLASS = 3
    QUOTES_MARKET_WIDE = 4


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
    ALLOCATION = 8
    RISK = 9
    AUCTION = 10
    STOCK_REPLY = 11
    STOCK_QUOTE = 12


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
    NOT_OPEN = 20
    ALREADY_OPEN = 21
    CLOSED = 22
    CLOSING_ONLY = 23
    LIMIT_STATE = 24
    WRONG_PORT = 25
    INVALID_DATE = 26
    ORDER_PRICE_PROTECTION = 27
    MARKET_ORDER_SPREAD = 28
    SIZE_LIMITATION = 29
    MINIMUM_QUOTE_SIZE = 30
    KILL_SWITCH = 31
    MARKET_WIDE_RISK = 32
    QUOTES_REMOVED = 33
    ORDER_VALUE_LIMIT = 34
    DAILY_VALUE_LIMIT = 35
    ORDER_SIZE_LIMIT = 36
    DAILY_SIZE_LIMIT = 37
    UNKNOWN_EXECUTION = 38
    INVALID_ALLOCATION = 39
    NOT_FAST = 40
    UNKNOWN_AUCTION = 41
    AUCTION_IN_PROGRESS = 42
    BELOW_MINIMUM_SIZE = 43
    OUTSIDE_NBBO = 44
    NO_PRICE_IMPROVEMENT = 45
    CONTRA_MISMATCH = 46
    NOT_PRIORITY_CUSTOMER = 47
    OWN_AUCTION = 48
    IN_AUCTION = 49
    TOO_MANY_RESPONSES = 50
    INVALID_STOCK_LEG = 51
    UNKNOWN_STOCK_ORDER = 52
    INVALID_STRATEGY = 53
    INVALID_RATIO = 54
    COMPLEX_PRICE_PROTECTION = 55
    STRATEGY_PROTECTION = 56
    CANNOT_EXECUTE = 57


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
    WOULD_TAKE_LIQUIDITY = 13
    STOP_ELECTABLE = 14
    MARKET_ORDER_TIMEOUT = 15
    OPENING_ONLY = 16
    THROUGH_OPENING_PRICE = 17
    END_OF_DAY = 18
    SERIES_EXPIRED = 19
    CORPORATE_ACTION = 20
    CLOSING_ONLY = 21
    LIMIT_STATE = 22
    PRICE_PROTECTION = 23
    TRADE_RANGE = 24
    ANTI_INTERNALIZATION = 25
    KILL_SWITCH = 26
    MARKET_WIDE_RISK = 27
    QUOTE_THRESHOLD = 28
    UNUSED = 29
    NOT_EXECUTED = 30
    WOULD_TRADE_THROUGH = 31
    PRIORITY_CUSTOMER = 32
    NULLIFIED = 33
