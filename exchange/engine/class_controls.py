"""What Market Operations and the schedule do to a class, or to one series."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.commands import Command
from exchange.engine.terms import LimitState, ProRata, Session


@mypyc_attr(acyclic=True)
class DefineClass(Command):
    """Creates a class, or changes the settings that are not `None`. docs/serving.md explains each."""

    def __init__(
        self,
        *,
        root: str,
        underlying: str | None = None,
        increments: str | None = None,
        pmm: str | None = None,
        route_timer: int | None = None,
        pro_rata: ProRata | None = None,
        max_size: int | None = None,
        min_quote_size: int | None = None,
        market_order_timeout: int | None = None,
        price_protection: bool | None = None,
        price_protection_amount: int | None = None,
        max_market_spread: int | None = None,
        trade_range: bool | None = None,
        trade_range_low: int | None = None,
        trade_range_middle: int | None = None,
        trade_range_percent: int | None = None,
        posting_period: int | None = None,
        max_trade_ranges: int | None = None,
        imbalance_timer: int | None = None,
        extra_imbalances: int | None = None,
        opening_range: int | None = None,
        quality_width: int | None = None,
        seed: int | None = None,
        auction_period: int | None = None,
        legging_orders: bool | None = None,
        max_legging_legs: int | None = None,
        leg_trade_through: int | None = None,
        complex_protection_amount: int | None = None,
        complex_protection_percent: int | None = None,
        strategy_margin: int | None = None,
    ) -> None:
        self.root: Final = root
        self.underlying: Final = underlying
        self.increments: Final = increments
        self.pmm: Final = pmm
        self.route_timer: Final = route_timer
        self.pro_rata: Final = pro_rata
        self.max_size: Final = max_size
        self.min_quote_size: Final = min_quote_size
        self.market_order_timeout: Final = market_order_timeout
        self.price_protection: Final = price_protection
        self.price_protection_amount: Final = price_protection_amount
        self.max_market_spread: Final = max_market_spread
        self.trade_range: Final = trade_range
        self.trade_range_low: Final = trade_range_low
        self.trade_range_middle: Final = trade_range_middle
        self.trade_range_percent: Final = trade_range_percent
        self.posting_period: Final = posting_period
        self.max_trade_ranges: Final = max_trade_ranges
        self.imbalance_timer: Final = imbalance_timer
        self.extra_imbalances: Final = extra_imbalances
        self.opening_range: Final = opening_range
        self.quality_width: Final = quality_width
        self.seed: Final = seed
        self.auction_period: Final = auction_period
        self.legging_orders: Final = legging_orders
        self.max_legging_legs: Final = max_legging_legs
        self.leg_trade_through: Final = leg_trade_through
        self.complex_protection_amount: Final = complex_protection_amount
        self.complex_protection_percent: Final = complex_protection_percent
        self.strategy_margin: Final = strategy_margin


@mypyc_attr(acyclic=True)
class SetSession(Command):
    """Moves a class, or with no `root` every class, to another part of its day."""

    def __init__(self, *, session: Session, root: str = "") -> None:
        self.session: Final = session
        self.root: Final = root


@mypyc_attr(acyclic=True)
class Halt(Command):
    """Stops trading and Route Timers in a class or in one `series`, removes quotes and keeps orders."""

    def __init__(self, *, root: str = "", series: str = "", cause: str = "") -> None:
        self.root: Final = root
        self.series: Final = series
        self.cause: Final = cause


@mypyc_attr(acyclic=True)
class Resume(Command):
    """Ends a halt, so that an Opening Process can begin. `without_quote` lets it do without a quote."""

    def __init__(self, *, root: str = "", series: str = "", without_quote: bool = False) -> None:
        self.root: Final = root
        self.series: Final = series
        self.without_quote: Final = without_quote


@mypyc_attr(acyclic=True)
class SetLimitState(Command):
    """An underlying enters or leaves a Limit or Straddle State. The root of a class names it too."""

    def __init__(self, *, underlying: str, state: LimitState) -> None:
        self.underlying: Final = underlying
        self.state: Final = state


@mypyc_attr(acyclic=True)
class SetFastMarket(Command):
    """Declares or ends a fast market. With `rotate`, its open series go through a new Opening Process."""

    def __init__(self, *, root: str, on: bool, rotate: bool = False) -> None:
        self.root: Final = root
        self.on: Final = on
        self.rotate: Final = rotate


@mypyc_attr(acyclic=True)
class SetClosingOnly(Command):
    """Restricts a series to closing transactions, or lifts that."""

    def __init__(self, *, series: str, on: bool) -> None:
        self.series: Final = series
        self.on: Final = on


@mypyc_attr(acyclic=True)
class CorporateAction(Command):
    """The terms of a class's contracts are adjusted, which cancels its GTC and GTD orders."""

    def __init__(self, *, root: str) -> None:
        self.root: Final = root
