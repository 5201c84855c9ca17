"""The tables of the settings file that describe the market: classes, members, firms, fees and hours."""

# ruff: noqa: RUF012 - pydantic copies a default for each table

from datetime import date, datetime, time, timedelta
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from exchange.engine.class_settings import BOUNDS
from exchange.engine.clearing import MAX_FEE
from exchange.engine.controls import MILLISECOND, SECOND
from exchange.engine.fees import MAX_RATES
from exchange.engine.prices import MAX_SIZE, format_price
from exchange.engine.symbols import format_symbol, parse_symbol
from exchange.service.setting_values import (
    Day,
    Dollars,
    Duration,
    Name,
    Root,
    Table,
    Term,
    TimeOfDay,
    TokenHash,
    Word,
    appointment,
)


def checked_interval(interval: int) -> int:
    if not MILLISECOND <= interval <= 3600 * SECOND:
        raise ValueError("an interval is from 1 ms to 1 h")
    return interval


def _not_negative(amount: int) -> int:
    if amount < 0:
        raise ValueError("the amount cannot be negative")
    return amount


def _fee(amount: int) -> int:
    if abs(amount) > MAX_FEE:
        raise ValueError(f"a fee or rebate is at most {format_price(MAX_FEE)} a contract")
    return amount


Amount = Annotated[Dollars, AfterValidator(_not_negative)]
Limit = Annotated[int, Field(ge=0, lt=2**31)]
Interval = Annotated[Duration, AfterValidator(checked_interval)]
RoleName = Literal["member", "market_maker", "venue", "operator", "market_data", "drop_copy"]
LiquidityName = Literal["maker", "taker", "routed", "opening", "agency", "contra", "response"]
CapacityName = Literal[
    "firm", "priority_customer", "professional", "broker_dealer", "market_maker", "away_market_maker"
]


class ClassSettings(Table):
    series: list[Annotated[str, AfterValidator(lambda symbol: format_symbol(parse_symbol(symbol)))]] = []
    underlying: Root | None = None
    increments: Word[Literal["penny", "nickel", "all-penny"]] | None = None
    pmm: Name | None = None
    route_timer: Duration | None = None
    pro_rata: Word[Literal["fixed", "recomputed"]] | None = None
    max_size: int | None = None
    min_quote_size: int | None = None
    market_order_timeout: Duration | None = None
    price_protection: bool | None = None
    price_protection_amount: Dollars | None = None
    max_market_spread: Dollars | None = None
    trade_range: bool | None = None
    trade_range_low: Dollars | None = None
    trade_range_middle: Dollars | None = None
    trade_range_percent: int | None = None
    posting_period: Duration | None = None
    max_trade_ranges: int | None = None
    imbalance_timer: Duration | None = None
    extra_imbalances: int | None = None
    opening_range: Dollars | None = None
    quality_width: Dollars | None = None
    seed: int | None = None
    auction_period: Duration | None = None
    legging_orders: bool | None = None
    max_legging_legs: int | None = None
    leg_trade_through: Dollars | None = None
    complex_protection_amount: Dollars | None = None
    complex_protection_percent: int | None = None
    strategy_margin: Dollars | None = None

    @field_validator(*BOUNDS)
    @classmethod
    def _within_bounds(cls, value: int | None, about: ValidationInfo) -> int | None:
        least, most, words = BOUNDS[str(about.field_name)]
        if value is not None and not least <= value <= most:
            raise ValueError(f"it is from {words}")
        return value


class MemberSettings(Table):
    roles: list[Term[RoleName]] = ["member", "market_data"]
    firm: Name | None = None
    classes: list[Annotated[str, AfterValidator(appointment)]] = []
    token_sha256: TokenHash | None = None
    port: Word[Literal["fix", "otto", "sqf", "precise"]] | None = None
    max_route_size: Annotated[int, Field(ge=0, le=MAX_SIZE)] = 0
    max_route_value: Amount = 0
    max_orders: Limit = 0
    orders_interval: Interval | None = None
    max_contracts: Limit = 0
    contracts_interval: Interval | None = None
    cancel_on_breach: bool = False
    max_purges: Limit = 0
    purges_interval: Interval | None = None


class FirmSettings(Table):
    max_order_value: Amount | None = None
    max_daily_value: Amount | None = None
    max_order_size: Limit | None = None
    max_daily_size: Limit | None = None


class RateSettings(Table):
    per_contract: Annotated[Dollars, AfterValidator(_fee)]
    capacity: Term[CapacityName] | None = None
    liquidity: Word[LiquidityName] | None = None
    select: bool | None = None
    root: Root | None = None


class FeeSettings(Table):
    marketing_fee: Annotated[Amount, AfterValidator(_fee)] = 0
    rates: Annotated[list[RateSettings], Field(max_length=MAX_RATES)] = []


class ScheduleSettings(Table):
    enabled: bool = True
    preopen: TimeOfDay = time(7, 30)
    open: TimeOfDay = time(9, 30)
    close: TimeOfDay = time(16)
    early_close: TimeOfDay = time(13)
    late_classes: list[Root] = []
    late_by: Duration = 15 * 60 * SECOND
    extra_holidays: Annotated[list[Day], Field(max_length=1_000)] = []

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.preopen <= self.open < min(self.close, self.early_close):
            raise ValueError("preopen cannot be after open, and close and early_close must be")
        left = timedelta(days=1) - (datetime.combine(date.min, self.close) - datetime.min)
        if self.late_classes and self.late_by >= left.total_seconds() * SECOND:
            raise ValueError("late_by must leave the late close before midnight")
        return self
