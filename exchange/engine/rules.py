"""The paragraphs that events cite. docs/rules.md says what each one does."""

from typing import Final

from exchange.engine.terms import Routing

INCREMENTS: Final = "Options 3 §3"
QUOTES: Final = "Options 3 §4(b)(3)"
QUOTE_REPRICING: Final = "Options 3 §4(b)(6)"
NON_FIRM: Final = "Options 3 §5(b)(1)"
ORDER_TYPES: Final = "Options 3 §7"
MARKET_ORDER: Final = "Options 3 §7(a)"
LIMIT_ORDER: Final = "Options 3 §7(b)"
ISO: Final = "Options 3 §7(b)(3)"
ALL_OR_NONE: Final = "Options 3 §7(c)"
REPLACE: Final = "Options 3 §7(f)"
RESERVE: Final = "Options 3 §7(g)"
RESERVE_REFRESH: Final = "Options 3 §7(g)(5)"
IMMEDIATE_OR_CANCEL: Final = "Options 3 §7, Supplementary Material .02(d)"
HALT: Final = "Options 3 §9"
STOP: Final = "Options 3 §7(d)"
STOP_LIMIT: Final = "Options 3 §7(e)"
RESERVE_OPTIONS: Final = "Options 3 §7(g)(4)"
ADD_LIQUIDITY: Final = "Options 3 §7(n)"
OPENING_SWEEP: Final = "Options 3 §7(u)"
DAY: Final = "Options 3 §7, Supplementary Material .02(a)"
GOOD_TILL_CANCELED: Final = "Options 3 §7, Supplementary Material .02(b)"
GOOD_TILL_DATE: Final = "Options 3 §7, Supplementary Material .02(c)"
OPENING_ONLY: Final = "Options 3 §7, Supplementary Material .02(e)"
PROTOCOLS: Final = "Options 3 §7, Supplementary Material .03"
ROUTING_PROTOCOLS: Final = "Options 3 §7, Supplementary Material .04"
FAST_MARKET: Final = "Options 3 §6(c)"
MINIMUM_QUOTE_SIZE: Final = "Options 2 §5(b)"
LIMIT_STATE: Final = "Options 3 §9(d)"
ZERO_BID: Final = "Options 3 §10(b)(1)"

PRIORITY_CUSTOMER: Final = "Options 3 §10(c)(1)(A)"
PRIMARY_MARKET_MAKER: Final = "Options 3 §10(c)(1)(B)"
PREFERRED_MARKET_MAKER: Final = "Options 3 §10(c)(1)(C)"
SMALL_ORDER: Final = "Options 3 §10(c)(1)(D)"
PRO_RATA: Final = "Options 3 §10(c)(1)(E)"
NON_DISPLAYED: Final = "Options 3 §7(g)(6)"

ELIGIBLE_INTEREST: Final = "Options 3 §8(b)"
OPENING_CONDITIONS: Final = "Options 3 §8(c)"
OPENING_WITH_QUOTE: Final = "Options 3 §8(e)"
OPENING_WITH_TRADE: Final = "Options 3 §8(h)"
OPENING_ROUTE: Final = "Options 3 §8(i)(7)"
PRICE_DISCOVERY: Final = "Options 3 §8(j)"
EARLY_OPENING: Final = "Options 3 §8(j)(2)"
OPENING_ROUTE_TIMER: Final = "Options 3 §8(j)(3)"
FORCED_OPENING: Final = "Options 3 §8(j)(5)"

AUCTIONS: Final = "Options 3 §11"
BLOCK: Final = "Options 3 §11(a)"
FACILITATION: Final = "Options 3 §11(b)"
SOLICITATION: Final = "Options 3 §11(d)"
CUSTOMER_CROSS: Final = "Options 3 §12(a)"
QCC: Final = "Options 3 §12(c)"
QCC_WITH_STOCK: Final = "Options 3 §12(e)"
PIM_ENTRY: Final = "Options 3 §13(b)"
PIM_CHANGES: Final = "Options 3 §13(b)(4)"
PIM_EXPOSURE: Final = "Options 3 §13(c)"
PIM_EARLY_END: Final = "Options 3 §13(c)(5)"
PIM_EXECUTION: Final = "Options 3 §13(d)"
PIM_HALT: Final = "Options 3 §13(d)(5)"
PIM_SAME_SIDE: Final = "Options 3 §13(d)(6)"
PIM_OWN_RESPONSE: Final = "Options 3 §13, Supplementary Material .02"

ORDER_PRICE_PROTECTION: Final = "Options 3 §15(a)(1)(A)"
MARKET_ORDER_SPREAD: Final = "Options 3 §15(a)(1)(B)"
MARKET_WIDE_RISK: Final = "Options 3 §15(a)(1)(C)"
TRADE_RANGE: Final = "Options 3 §15(a)(2)(A)"
SIZE_LIMITATION: Final = "Options 3 §15(a)(2)(B)"
ANTI_INTERNALIZATION: Final = "Options 3 §15(a)(3)(A)"
QUOTATION_ADJUSTMENTS: Final = "Options 3 §15(a)(3)(B)"
POST_ONLY: Final = "Options 3 §15(a)(3)(C)"
KILL_SWITCH: Final = "Options 3 §17(a)(1)"
REENTRY: Final = "Options 3 §17(a)(2)"
CLOSING_ONLY: Final = "Options 3 §23(a)"
DAILY_LIMITS: Final = "Options 3 §28(c)"
ORDER_LIMITS: Final = "Options 3 §28(d)"
NO_MARKET_ORDERS: Final = "Options 3 §28(e)"

ROUTING: Final = "Options 5 §4(a)"
RETURN: Final = "Options 5 §4(a)(i)"
AWAY_TRADE: Final = "Options 5 §4(a)(ii)"
MARKET_ACCESS: Final = "Options 5 §4(a)(ii)(D)"
DNR: Final = "Options 5 §4(a)(iii)(A)"


class Paragraphs:
    """FIND and SRCH number their paragraphs alike."""

    def __init__(self, strategy: str) -> None:
        self.after_opening: Final = strategy + "(1)"
        self.resting: Final = strategy + "(2)"
        self.not_marketable: Final = strategy + "(3)"
        self.exchange_better: Final = strategy + "(4)"
        self.exchange_equal: Final = strategy + "(5)"
        self.route_after_equal: Final = strategy + "(6)"
        self.away_better: Final = strategy + "(7)"
        self.route_after_away_better: Final = strategy + "(8)"


FIND: Final = Paragraphs("Options 5 §4(a)(iii)(B)")
SRCH: Final = Paragraphs("Options 5 §4(a)(iii)(C)")


def paragraphs(routing: Routing) -> Paragraphs:
    return FIND if routing is Routing.FIND else SRCH
