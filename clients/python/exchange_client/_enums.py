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
    OPENING_SWEEP = auto()
    UNRECOGNIZED = auto()


class TimeInForce(Choice):
    """How long an order lasts."""

    DAY = auto()
    GTC = auto()
    IOC = auto()
    FOK = auto()
    GTD = auto()
    OPG = auto()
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
    PREOPEN = auto()
    OPENING = auto()
    CLOSED = auto()
    UNRECOGNIZED = auto()


class PostOnly(Choice):
    """What becomes of an Add Liquidity Order, or a Post-Only quote, that would take liquidity."""

    OFF = auto()
    CANCEL = auto()
    REPRICE = auto()
    UNRECOGNIZED = auto()


class Refresh(Choice):
    """When a Reserve Order's display is refilled."""

    WHEN_EXHAUSTED = auto()
    ANY_EXECUTION = auto()
    UNRECOGNIZED = auto()


class PositionEffect(Choice):
    """Whether an order opens a position, or closes one."""

    OPEN = auto()
    CLOSE = auto()
    UNRECOGNIZED = auto()


class Port(Choice):
    """The protocol by whose limits and exemptions an order is judged."""

    FIX = auto()
    OTTO = auto()
    SQF = auto()
    PRECISE = auto()
    UNRECOGNIZED = auto()


class Liquidity(Choice):
    """A party's part in an execution."""

    MAKER = auto()
    TAKER = auto()
    ROUTED = auto()
    OPENING = auto()
    AGENCY = auto()
    CONTRA = auto()
    RESPONSE = auto()
    UNRECOGNIZED = auto()


class Mechanism(Choice):
    """An auction, or a cross that executes at once. EXPOSURE is asked for by a Complex Order itself."""

    PIM = auto()
    FACILITATION = auto()
    SOLICITATION = auto()
    BLOCK = auto()
    CUSTOMER_CROSS = auto()
    QCC = auto()
    EXPOSURE = auto()
    UNRECOGNIZED = auto()


class Ending(Choice):
    """What ended an auction. HALT stands for anything that stops trading in its series."""

    TIMER = auto()
    EARLY = auto()
    HALT = auto()
    UNRECOGNIZED = auto()


class TradingSession(Choice):
    """The part of a class's day. It is OPEN once its underlying is."""

    OPEN = auto()
    PREOPEN = auto()
    CLOSED = auto()
    UNRECOGNIZED = auto()


class LimitState(Choice):
    """Of an underlying, under the Limit Up-Limit Down Plan."""

    NORMAL = auto()
    LIMIT = auto()
    STRADDLE = auto()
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
    HELD = auto()
    ELECTED = auto()
    ALLOCATED = auto()
    RESTRICTED = auto()
    REENTERED = auto()
    AUCTION_STARTED = auto()
    AUCTION_ENDED = auto()
    STOCK_PENDING = auto()
    STOCK_SETTLED = auto()
    STOCK_NULLIFIED = auto()
    STOCK_STUCK = auto()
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
