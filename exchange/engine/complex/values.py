"""What a vertical, calendar, butterfly or box spread can be worth (Options 3 §16(b))."""

from typing import Final

from exchange.engine.prices import NO_OFFER
from exchange.engine.symbols import Contract, parse_symbol


class Worth:
    """The least and the most, for one unit of the canonical form. `NO_OFFER` stands for no bound."""

    def __init__(self, name: str, sign: int, most: int) -> None:
        self.name: Final = name
        self.least: Final = 0 if sign > 0 else -most
        self.most: Final = most if sign > 0 else 0


def worth_of(legs: list[tuple[int, str]]) -> Worth | None:
    """For option legs in canonical order, which is by root, expiry, right and strike."""
    ratios, contracts = [ratio for ratio, _ in legs], [parse_symbol(symbol) for _, symbol in legs]
    first, last = contracts[0], contracts[-1]
    if any(each.root != first.root for each in contracts):
        return None
    if ratios == [1, -1] and first.right == last.right and first.strike == last.strike:
        return Worth("calendar", -1, NO_OFFER)
    if any(each.expiry != first.expiry for each in contracts):
        return None
    if ratios == [1, -1] and first.right == last.right:
        return Worth("vertical", 1 if first.right == "C" else -1, last.strike - first.strike)
    if ratios == [1, -2, 1] and first.right == last.right:
        is_even = 2 * contracts[1].strike == first.strike + last.strike
        return Worth("butterfly", 1, contracts[1].strike - first.strike) if is_even else None
    return (
        Worth("box", 1, last.strike - first.strike)
        if ratios == [1, -1, -1, 1] and _is_box(contracts)
        else None
    )


def _is_box(contracts: list[Contract]) -> bool:
    strikes = [each.strike for each in contracts]
    return "".join([each.right for each in contracts]) == "CCPP" and strikes[:2] == strikes[2:]
