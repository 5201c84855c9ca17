"""After the trade: allocations to accounts, and the fee schedule."""

from typing import Final

from exchange.engine import rules
from exchange.engine.checks import Problem, refuse_setting, reject
from exchange.engine.commands import AllocateExecution
from exchange.engine.events import Allocated
from exchange.engine.fees import MAX_RATES, SetFees
from exchange.engine.market import Market
from exchange.engine.prices import DOLLAR
from exchange.engine.terms import RejectReason, RequestKind

MAX_SHARES: Final = 100
MAX_FEE: Final = 100 * DOLLAR


def allocate_execution(market: Market, command: AllocateExecution) -> None:
    series = market.find_series(command.series)
    symbol, fault = "" if series is None else series.symbol, _fault(command)
    if fault:
        problem = Problem(RejectReason.INVALID_ALLOCATION, fault, rules.PROTOCOLS)
        reject(market, RequestKind.ALLOCATION, problem, symbol, command.member)
    else:
        market.emit(Allocated(market.now, rules.PROTOCOLS, symbol, command.member, command))


def set_fees(market: Market, schedule: SetFees) -> None:
    amounts = [schedule.marketing_fee, *[rate.per_contract for rate in schedule.rates]]
    if len(schedule.rates) > MAX_RATES:
        refuse_setting(market, f"a fee schedule has up to {MAX_RATES} rates")
    elif schedule.marketing_fee < 0 or max(map(abs, amounts)) > MAX_FEE:
        refuse_setting(
            market, "a fee or rebate is at most 100.00 a contract, and the marketing fee is no rebate"
        )
    else:
        # A copy, since the caller may change its list.
        copy = SetFees(rates=list(schedule.rates), marketing_fee=schedule.marketing_fee)
        market.fees = copy if any(amounts) else None


def _fault(command: AllocateExecution) -> str:
    if not 0 < len(command.shares) <= MAX_SHARES:
        return f"an allocation has 1 to {MAX_SHARES} shares"
    if any(share.size <= 0 or not share.account for share in command.shares):
        return "each share needs an account, and a size above zero"
    total = sum(share.size for share in command.shares)
    return (
        ""
        if total == command.size
        else f"the shares add up to {total}, and the execution was for {command.size}"
    )
