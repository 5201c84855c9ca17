"""Turns a scenario's buys into sells, by reflecting every option's price about $1.50.

A net price is reflected with its legs. Calls and puts change places too, which keeps a vertical spread
within its value.
"""

import re
from decimal import Decimal

PIVOT = Decimal(3)  # the increments change here, so only prices below it can be reflected
OPPOSITE = {"buy": "sell", "sell": "buy", "bid": "offer", "offer": "bid"}
RIGHTS = {"C": "P", "P": "C"}
# Where a line has a bid and then an offer, or a buyer and then a seller.
PAIRS = {"away": 2, "quote": 2, "trade": 2, "spread": 2, "leg": 2}
PAIRS |= dict.fromkeys(("bbo", "abbo", "nbbo", "complex-bbo"), 1)
# Where a line without legs names the order whose price it gives.
ORDER_AT = {"respond": 2, "spread": 2, "replace": 1, "booked": 1, "legged": 1, "auction": 1}
PRICE = re.compile(r"(@|displayed=|stop=|automatch=|\bprice=|imbalance )(-?[0-9.]+)")
RATIO = re.compile(r"(?<= )([+-][0-9]+):")


def can_mirror(text):
    lines = _with_weights(text)
    prices = [
        price for words, weight in lines if weight is None for _, price in PRICE.findall(" ".join(words))
    ]
    return "# One-sided:" not in text and ":stock" not in text and all(0 < Decimal(p) < PIVOT for p in prices)


def mirror(text):
    """Comments are dropped, since they would describe the other side. Line numbers stay."""
    has_strategies = bool(RATIO.search(text))
    return "".join(_line(words, weight, has_strategies) + "\n" for words, weight in _with_weights(text))


def _with_weights(text):
    """Each line's words and, if its prices are net prices, the sum of their strategy's ratios."""
    weights = {}
    for line in text.splitlines():
        words = line.partition("#")[0].replace(">", "> ").split()
        kind, *rest = [word for word in words if word != ">"] or [""]
        ratios = RATIO.findall(" ".join(words))
        weight = weights.get(rest[ORDER_AT[kind] - 1]) if kind in ORDER_AT else None
        weight = sum(map(int, ratios)) if ratios else weight
        if weight is not None and words[0] != ">":
            weights |= dict.fromkeys([rest[0], *re.findall(r"contra=(\w+)", line)], weight)
        yield words, weight


def _line(words, weight, has_strategies):
    if not words:
        return ""
    if words[0] == ">":
        return "  > " + _line(words[1:], weight, has_strategies)
    words = ["=".join(OPPOSITE.get(part, part) for part in word.split("=")) for word in words]
    if words[0] == "series" and has_strategies:
        words[3] = RIGHTS[words[3]]
    starts = [PAIRS[words[0]]] if words[0] in PAIRS else []
    if words[0] == "bulk":
        starts = [2, *(at + 1 for at, word in enumerate(words) if word == "|")]
    for at in starts:
        words[at], words[at + 1] = words[at + 1], words[at]
    pivot = PIVOT if weight is None else PIVOT * weight
    return PRICE.sub(lambda found: f"{found[1]}{pivot - Decimal(found[2])}", " ".join(words))
