"""Members' and firms' limits are set."""

from typing import Final

from exchange.engine import rules
from exchange.engine.checks import Problem, refuse_setting, reject
from exchange.engine.controls import MILLISECOND, SECOND
from exchange.engine.market import Market
from exchange.engine.risk.commands import SetFirmLimits, SetMemberLimits, SetQuoteLimits
from exchange.engine.risk.state import FirmRisk
from exchange.engine.symbols import canonical
from exchange.engine.terms import RejectReason, RequestKind

_HOUR: Final = 3600 * SECOND


def set_member_limits(market: Market, limits: SetMemberLimits) -> None:
    intervals = (limits.orders_interval, limits.contracts_interval, limits.purges_interval)
    if min(limits.max_orders, limits.max_contracts, limits.max_purges) < 0:
        refuse_setting(market, "a limit cannot be negative")
    elif min(intervals) < MILLISECOND or max(intervals) > _HOUR:
        refuse_setting(market, "an interval is from 1 ms to 1 h")
    else:
        market.member(limits.member).limits = limits


def set_firm_limits(market: Market, limits: SetFirmLimits) -> None:
    """The day's totals are kept through a change, but only while the firm has some limit."""
    values = (limits.max_order_value, limits.max_daily_value, limits.max_order_size, limits.max_daily_size)
    if min(values) < 0:
        refuse_setting(market, "a limit cannot be negative")
    elif max(values) == 0:
        market.firms.pop(limits.firm, None)
    else:
        market.firms.setdefault(limits.firm, FirmRisk(limits)).limits = limits


def set_quote_limits(market: Market, limits: SetQuoteLimits) -> None:
    root, values = canonical(limits.root), (limits.percentage, limits.volume, limits.delta, limits.vega)
    if root and root not in market.classes:
        problem = Problem(RejectReason.UNKNOWN_CLASS, f"the class {root[:40]!r} is not listed")
    elif min(values) < 0 or not 100 * MILLISECOND <= limits.interval <= 30 * SECOND:
        text = "no threshold may be negative, and the interval is from 100 ms to 30 s"
        problem = Problem(RejectReason.INVALID_SETTING, text, rules.QUOTATION_ADJUSTMENTS)
    else:
        market.member(limits.member).quote_limits[root] = limits
        return
    reject(market, RequestKind.RISK, problem, "", limits.member)
