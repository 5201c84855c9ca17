"""The inputs of the protections that follow a member. A limit of 0 is none; intervals are nanoseconds."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.commands import Command
from exchange.engine.controls import SECOND


@mypyc_attr(acyclic=True)
class KillSwitch(Command):
    """Cancels all a member's orders, and refuses new ones until `Reenable`."""

    def __init__(self, *, member: str) -> None:
        self.member: Final = member


@mypyc_attr(acyclic=True)
class Reenable(Command):
    """Market Operations lifts a Kill Switch, or a market-wide restriction on orders or quotes."""

    def __init__(self, *, member: str) -> None:
        self.member: Final = member


@mypyc_attr(acyclic=True)
class SetMemberLimits(Command):
    """A member's firm, its Market Wide Risk Protection, and how often its quotes may be removed."""

    def __init__(
        self,
        *,
        member: str,
        firm: str = "",
        max_orders: int = 0,
        orders_interval: int = SECOND,
        max_contracts: int = 0,
        contracts_interval: int = SECOND,
        cancel_on_breach: bool = False,
        max_purges: int = 0,
        purges_interval: int = SECOND,
    ) -> None:
        self.member: Final = member
        self.firm: Final = firm
        self.max_orders: Final = max_orders
        self.orders_interval: Final = orders_interval
        self.max_contracts: Final = max_contracts
        self.contracts_interval: Final = contracts_interval
        self.cancel_on_breach: Final = cancel_on_breach
        self.max_purges: Final = max_purges
        self.purges_interval: Final = purges_interval


@mypyc_attr(acyclic=True)
class SetFirmLimits(Command):
    """The optional limits of Options 3 §28. A member without a firm is a firm of its own name."""

    def __init__(
        self,
        *,
        firm: str,
        max_order_value: int = 0,
        max_daily_value: int = 0,
        max_order_size: int = 0,
        max_daily_size: int = 0,
    ) -> None:
        self.firm: Final = firm
        self.max_order_value: Final = max_order_value
        self.max_daily_value: Final = max_daily_value
        self.max_order_size: Final = max_order_size
        self.max_daily_size: Final = max_daily_size


@mypyc_attr(acyclic=True)
class SetQuoteLimits(Command):
    """A Market Maker's thresholds in one class or, with no `root`, in each that has none of its own."""

    def __init__(
        self,
        *,
        member: str,
        root: str = "",
        interval: int = SECOND,
        percentage: int = 0,
        volume: int = 0,
        delta: int = 0,
        vega: int = 0,
    ) -> None:
        self.member: Final = member
        self.root: Final = root
        self.interval: Final = interval
        self.percentage: Final = percentage
        self.volume: Final = volume
        self.delta: Final = delta
        self.vega: Final = vega


@mypyc_attr(acyclic=True)
class ReenterQuotes(Command):
    """A Market Maker whose quotes were removed in a class, or with no `root` in any, is ready again."""

    def __init__(self, *, member: str, root: str = "") -> None:
        self.member: Final = member
        self.root: Final = root
