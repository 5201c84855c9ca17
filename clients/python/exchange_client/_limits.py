"""Limits and fees. Each goes both ways, so one that was looked up can be changed and sent back.

The fields are those of the protos, which explain each. A limit of 0 is none.
"""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from exchange_client._enums import Capacity, Liquidity


@dataclass(frozen=True, slots=True, kw_only=True)
class QuoteLimits:
    """A Market Maker's thresholds in one class or, with no `root`, in each that has none of its own."""

    root: str = ""
    interval: timedelta = timedelta(seconds=1)
    percentage: int = 0
    volume: int = 0
    delta: int = 0
    vega: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketWideLimits:
    """A member's Market Wide Risk Protection: each limit counts over its own interval."""

    max_orders: int = 0
    orders_interval: timedelta = timedelta(seconds=1)
    max_contracts: int = 0
    contracts_interval: timedelta = timedelta(seconds=1)
    cancel_on_breach: bool = False
    max_purges: int = 0
    purges_interval: timedelta = timedelta(seconds=1)


@dataclass(frozen=True, slots=True, kw_only=True)
class FirmLimits:
    """Limits on one order and on a day's orders (Options 3 §28). A member without a firm is its own."""

    firm: str
    max_order_value: Decimal = Decimal("0.00")
    max_daily_value: Decimal = Decimal("0.00")
    max_order_size: int = 0
    max_daily_size: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class FeeRate:
    """A fee for each contract, or a rebate if negative, in executions that meet every condition given."""

    per_contract: Decimal
    capacity: Capacity | None = None
    liquidity: Liquidity | None = None
    select: bool | None = None
    root: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class FeeSchedule:
    """The first rate that fits an execution applies. If none does, it is free."""

    rates: tuple[FeeRate, ...] = ()
    marketing_fee: Decimal = Decimal("0.00")
