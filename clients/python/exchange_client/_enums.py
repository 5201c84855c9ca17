"""The API's enums. Each member equals its name: `Side.BUY == "BUY"`."""

from enum import StrEnum, auto


class Choice(StrEnum):
    """Every subclass has `UNRECOGNIZED`, for a value that a newer server knows and this client does not."""

    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[str]) -> str:
        return name


class Side(Choice):
    """The side of an order."""

    BUY = auto()
    SELL = auto()
    UNRECOGNIZED = auto()


class OrderType(Choice):
    """How an order is priced."""

    LIMIT = auto()
    MARKET = auto()
    UNRECOGNIZED = auto()


class TimeInForce(Choice):
    """How long an order lasts."""

    DAY = auto()
    GTC = auto()
    IOC = auto()
    UNRECOGNIZED = auto()


class Routing(Choice):
    """A routing strategy (Options 5 §4)."""

    DNR = auto()
    FIND = auto()
    SRCH = auto()
    UNRECOGNIZED = auto()


class Capacity(Choice):
    """For whom an order is entered."""

    FIRM = auto()
    PRIORITY_CUSTOMER = auto()
    PROFESSIONAL = auto()
    BROKER_DEALER = auto()
    MARKET_MAKER = auto()
    AWAY_MARKET_MAKER = auto()
    UNRECOGNIZED = auto()


class ProRata(Choice):
    """The two readings of size pro-rata."""

    FIXED = auto()
    RECOMPUTED = auto()
    UNRECOGNIZED = auto()


class TradingState(Choice):
    """Whether a series trades."""

    OPEN = auto()
    HALTED = auto()
    EXPIRED = auto()
    UNRECOGNIZED = auto()


class RequestKind(Choice):
    """What a refused input was."""

    ORDER = auto()
    CANCEL = auto()
    REPLACE = auto()
    QUOTE = auto()
    AWAY_QUOTE = auto()
    ROUTE_REPLY = auto()
    OPERATION = auto()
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
    UNRECOGNIZED = auto()


class OrderStatus(Choice):
    """How far an order has come."""

    NEW = auto()
    PARTIALLY_FILLED = auto()
    FILLED = auto()
    CANCELLED = auto()
    PENDING_CANCEL = auto()
    REJECTED = auto()
    UNRECOGNIZED = auto()


class ReportKind(Choice):
    """What a report tells."""

    ACCEPTED = auto()
    REJECTED = auto()
    BOOKED = auto()
    EXPOSED = auto()
    FILL = auto()
    CANCELLED = auto()
    CANCEL_PENDING = auto()
    REPLACED = auto()
    TIMER_STARTED = auto()
    TIMER_ENDED = auto()
    ROUTED = auto()
    RETURNED = auto()
    ROUTE_STUCK = auto()
    QUOTE_WITHDRAWN = auto()
    UNRECOGNIZED = auto()


class Liquidity(Choice):
    """A party's part in an execution."""

    MAKER = auto()
    TAKER = auto()
    ROUTED = auto()
    UNRECOGNIZED = auto()


class Right(Choice):
    """Call or put."""

    CALL = auto()
    PUT = auto()
    UNRECOGNIZED = auto()


class Role(Choice):
    """What a caller may do."""

    MEMBER = auto()
    MARKET_MAKER = auto()
    VENUE = auto()
    OPERATOR = auto()
    MARKET_DATA = auto()
    DROP_COPY = auto()
    UNRECOGNIZED = auto()
