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
ZERO_BID: Final = "Options 3 §10(b)(1)"

PRIORITY_CUSTOMER: Final = "Options 3 §10(c)(1)(A)"
PRIMARY_MARKET_MAKER: Final = "Options 3 §10(c)(1)(B)"
PREFERRED_MARKET_MAKER: Final = "Options 3 §10(c)(1)(C)"
SMALL_ORDER: Final = "Options 3 §10(c)(1)(D)"
PRO_RATA: Final = "Options 3 §10(c)(1)(E)"
NON_DISPLAYED: Final = "Options 3 §7(g)(6)"

ROUTING: Final = "Options 5 §4(a)"
RETURN: Final = "Options 5 §4(a)(i)"
AWAY_TRADE: Final = "Options 5 §4(a)(ii)"
MARKET_ACCESS: Final = "Options 5 §4(a)(ii)(D)"
DNR: Final = "Options 5 §4(a)(iii)(A)"


class Paragraphs:
    """FIND and SRCH number their paragraphs alike."""

    def __init__(self, strategy: str) -> None:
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
