"""The enums that say why something was refused, cancelled or barred."""

from enum import auto

from exchange_client._enums import Choice


class RequestKind(Choice):
    """What a refused input was."""

    ORDER = auto()
    CANCEL = auto()
    REPLACE = auto()
    QUOTE = auto()
    AWAY_QUOTE = auto()
    ROUTE_REPLY = auto()
    OPERATION = auto()
    ALLOCATION = auto()
    RISK = auto()
    UNRECOGNIZED = auto()


class RejectReason(Choice):
    """Why an input was refused."""

    UNKNOWN_SERIES = auto()
    UNKNOWN_ORDER = auto()
    DUPLICATE_ID = auto()
    INVALID_ID = auto()
    INVALID_SIZE = auto()
    INVALID_PRICE = auto()
    OFF_INCREMENT = auto()
    CONFLICTING_TERMS = auto()
    CROSSED_QUOTE = auto()
    TOO_MANY_QUOTES = auto()
    CANCEL_PENDING = auto()
    HALTED = auto()
    EXPIRED_SERIES = auto()
    UNKNOWN_ROUTE = auto()
    INVALID_FILL = auto()
    INVALID_SETTING = auto()
    UNKNOWN_CLASS = auto()
    NOT_APPOINTED = auto()
    TOO_MANY_OPEN_ORDERS = auto()
    NOT_OPEN = auto()
    ALREADY_OPEN = auto()
    CLOSED = auto()
    CLOSING_ONLY = auto()
    LIMIT_STATE = auto()
    WRONG_PORT = auto()
    INVALID_DATE = auto()
    ORDER_PRICE_PROTECTION = auto()
    MARKET_ORDER_SPREAD = auto()
    SIZE_LIMITATION = auto()
    MINIMUM_QUOTE_SIZE = auto()
    KILL_SWITCH = auto()
    MARKET_WIDE_RISK = auto()
    QUOTES_REMOVED = auto()
    ORDER_VALUE_LIMIT = auto()
    DAILY_VALUE_LIMIT = auto()
    ORDER_SIZE_LIMIT = auto()
    DAILY_SIZE_LIMIT = auto()
    UNKNOWN_EXECUTION = auto()
    INVALID_ALLOCATION = auto()
    NOT_FAST = auto()
    UNRECOGNIZED = auto()


class CancelReason(Choice):
    """Why size was cancelled, or a quote withdrawn."""

    REQUESTED = auto()
    IMMEDIATE_OR_CANCEL = auto()
    ALL_OR_NONE = auto()
    NO_OFFER = auto()
    REPLACED = auto()
    REPLACE_FAILED = auto()
    MARKET_ACCESS = auto()
    WOULD_BE_REPRICED = auto()
    HALT = auto()
    RESTART = auto()
    DISCONNECT = auto()
    OPERATOR = auto()
    WOULD_TAKE_LIQUIDITY = auto()
    STOP_ELECTABLE = auto()
    MARKET_ORDER_TIMEOUT = auto()
    OPENING_ONLY = auto()
    THROUGH_OPENING_PRICE = auto()
    END_OF_DAY = auto()
    SERIES_EXPIRED = auto()
    CORPORATE_ACTION = auto()
    CLOSING_ONLY = auto()
    LIMIT_STATE = auto()
    PRICE_PROTECTION = auto()
    TRADE_RANGE = auto()
    ANTI_INTERNALIZATION = auto()
    KILL_SWITCH = auto()
    MARKET_WIDE_RISK = auto()
    QUOTE_THRESHOLD = auto()
    UNRECOGNIZED = auto()


class Restriction(Choice):
    """What keeps a member from entering orders, or a Market Maker from quoting."""

    KILL_SWITCH = auto()
    MARKET_WIDE_RISK = auto()
    QUOTES_IN_CLASS = auto()
    QUOTES_MARKET_WIDE = auto()
    UNRECOGNIZED = auto()
