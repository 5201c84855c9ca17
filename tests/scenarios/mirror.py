"""Turns a scenario's buys into sells, by reflecting every price about $1.50."""

import re
from decimal import Decimal

PIVOT = Decimal(3)  # the increments change here, so only prices below it can be reflected
OPPOSITE = {"buy": "sell", "sell": "buy", "bid": "offer", "offer": "bid"}
# Where a line has a bid and then an offer, or a buyer and then a seller.
PAIRS = {"away": 2, "quote": 2, "bbo": 1, "abbo": 1, "nbbo": 1, "trade": 2}
PRICE = re.compile(r"(@|displayed=|stop=|imbalance )([0-9.]+)")


def can_mirror(text):
    prices = [Decimal(price) for _, price in PRICE.findall(text)]
    return "# One-sided:" not in text and all(0 < price < PIVOT for price in prices)


def mirror(text):
    """Comments are dropped, since they would describe the other side. Line numbers stay."""
    return "".join(_line(line.partition("#")[0].split()) + "\n" for line in text.splitlines())


def _line(words):
    if not words:
        return ""
    if words[0] == ">":
        return "  > " + _line(words[1:])
    words = ["=".join(OPPOSITE.get(part, part) for part in word.split("=")) for word in words]
    starts = [PAIRS[words[0]]] if words[0] in PAIRS else []
    if words[0] == "bulk":
        starts = [2, *(at + 1 for at, word in enumerate(words) if word == "|")]
    for at in starts:
        words[at], words[at + 1] = words[at + 1], words[at]
    return PRICE.sub(lambda found: f"{found[1]}{PIVOT - Decimal(found[2])}", " ".join(words))
