"""The fee schedule (Options 7). Amounts are prices: a negative one is a rebate."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.commands import Command
from exchange.engine.increments import NICKEL
from exchange.engine.record import Record
from exchange.engine.series import OptionClass
from exchange.engine.terms import Capacity, Liquidity

MAX_RATES: Final = 200
MARKETING_FEE_WAIVED: Final = ("NDX", "NQX", "MNX")


@mypyc_attr(acyclic=True)
class FeeRate(Record):
    """A fee for each contract, in executions that meet every condition that is given."""

    def __init__(
        self,
        *,
        per_contract: int,
        capacity: Capacity | None = None,
        liquidity: Liquidity | None = None,
        select: bool | None = None,
        root: str = "",
    ) -> None:
        self.per_contract: Final = per_contract
        self.capacity: Final = capacity
        self.liquidity: Final = liquidity
        self.select: Final = select
        self.root: Final = root


@mypyc_attr(acyclic=True)
class SetFees(Command):
    """Replaces the schedule. The first rate that fits an execution applies; if none does, it is free."""

    def __init__(self, *, rates: list[FeeRate], marketing_fee: int = 0) -> None:
        self.rates: Final = rates
        self.marketing_fee: Final = marketing_fee


def is_select(options: OptionClass) -> bool:
    """Select Symbols are the classes that trade in pennies."""
    return options.increments is not NICKEL


def fee(schedule: SetFees, options: OptionClass, capacity: Capacity, liquidity: Liquidity) -> int:
    for rate in schedule.rates:
        if (
            (rate.capacity is None or rate.capacity is capacity)
            and (rate.liquidity is None or rate.liquidity is liquidity)
            and (rate.select is None or rate.select == is_select(options))
            and rate.root in ("", options.root)
        ):
            return rate.per_contract
    return 0


def marketing_fee(schedule: SetFees, options: OptionClass, capacity: Capacity, contra: Capacity) -> int:
    """§6.E: a Market Maker pays it on trades with Priority Customers, outside the exempt classes."""
    applies = capacity is Capacity.MARKET_MAKER and contra is Capacity.PRIORITY_CUSTOMER
    exempt = is_select(options) or options.root in MARKETING_FEE_WAIVED
    return schedule.marketing_fee if applies and not exempt else 0
