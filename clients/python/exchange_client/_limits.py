"""Limits and fees. Each goes both ways, so one that was looked up can be changed and sent back.

The fields are those of the protos, which explain each. A limit of 0 is none.
"""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Final

from exchange_client._enums import Capacity, Liquidity
from exchange_client._values import OrText, Value

_SECOND: Final[Any] = timedelta(seconds=1)
_ZERO: Final[Any] = Decimal("0.00")


@dataclass(frozen=True, slots=True, kw_only=True)
class QuoteLimits(Value):
    """A Market Maker's thresholds in one class or, with no `root`, in each that has none of its own."""

    root: str = ""
    interval: OrText[timedelta] = _SECOND
    percentage: int = 0
    volume: int = 0
    delta: int = 0
    vega: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketWideLimits(Value):
    """A member's Market Wide Risk Protection: each limit counts over its own interval."""

    max_orders: int = 0
    orders_interval: OrText[timedelta] = _SECOND
    max_contracts: int = 0
    contracts_interval: OrText[timedelta] = _SECOND
    cancel_on_breach: bool = False
    max_purges: int = 0
    purges_interval: OrText[timedelta] = _SECOND


@dataclass(frozen=True, slots=True, kw_only=True)
class FirmLimits(Value):
    """Limits on one order and on a day's orders (Options 3 §28). A member without a firm is its own."""

    firm: str
    max_order_value: OrText[Decimal] = _ZERO
    max_daily_value: OrText[Decimal] = _ZERO
    max_order_size: int = 0
    max_daily_size: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class FeeRate(Value):
    """A fee for each contract, or a rebate if negative, in executions that meet every condition given."""

    per_contract: Decimal
    capacity: Capacity | None = None
    liquidity: Liquidity | None = None
    select: bool | None = None
    root: str = ""

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            per_contract: Decimal | str,
            capacity: Capacity | str | None = None,
            liquidity: Liquidity | str | None = None,
            select: bool | None = None,
            root: str = "",
        ) -> None: ...


@dataclass(frozen=True, slots=True, kw_only=True)
class FeeSchedule(Value):
    """The first rate that fits an execution applies. If none does, it is free."""

    rates: tuple[FeeRate, ...] = ()
    marketing_fee: OrText[Decimal] = _ZERO
