"""Where the mechanisms differ in a mere figure or citation."""

from typing import Final

from exchange.engine import rules
from exchange.engine.terms import Mechanism

SMALL_PIM: Final = 50


class Traits:
    def __init__(self, name: str, min_size: int, has_share: bool, entry_rule: str, rule: str = "") -> None:
        self.name: Final = name
        self.min_size: Final = min_size
        self.has_share: Final = has_share
        self.entry_rule: Final = entry_rule
        self.rule: Final = rule or entry_rule


MECHANISMS: Final = {
    Mechanism.PIM: Traits("a PIM", 1, True, rules.PIM_ENTRY, rules.PIM_EXECUTION),
    Mechanism.FACILITATION: Traits("a Facilitation", 50, True, rules.FACILITATION),
    Mechanism.SOLICITATION: Traits("a Solicitation", 500, False, rules.SOLICITATION),
    Mechanism.BLOCK: Traits("a Block Order", 50, False, rules.BLOCK),
    Mechanism.CUSTOMER_CROSS: Traits("a Customer Cross", 1, False, rules.CUSTOMER_CROSS),
    Mechanism.QCC: Traits("a QCC", 1_000, False, rules.QCC),
    Mechanism.EXPOSURE: Traits("an exposure", 1, False, rules.COMPLEX_EXPOSURE),
}


def is_cross(mechanism: Mechanism) -> bool:
    """A cross executes on entry, with no auction."""
    return mechanism is Mechanism.CUSTOMER_CROSS or mechanism is Mechanism.QCC
