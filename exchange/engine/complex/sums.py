"""Whole numbers within bounds that add up, with weights, to a given total.

The search is exact, and its cost depends on the weights and not on the bounds. It starts from a point whose
sum is less than the largest weight short. If there is a solution at all, one lies within twice that weight
of such a point: the steps from it to any solution can be put in an order whose running sum stays that small,
so a longer walk repeats a sum, and the steps between can be left out.
"""


def solve(
    weights: list[int], lows: list[int], highs: list[int], preferred: list[int], total: int
) -> list[int] | None:
    """Values near those preferred, which lie within the bounds. The weights are above zero."""
    start = _start(weights, lows, highs, preferred, total)
    if start is None:
        return None
    if _weighted(weights, start) == total:
        return start
    reach = 2 * max(weights) + 1
    lows = [max(low, value - reach) for low, value in zip(lows, start, strict=True)]
    widths = [min(high, value + reach) - low for low, high, value in zip(lows, highs, start, strict=True)]
    sums = [1]  # bit n of sums[i] is set if the first i values can add n to their least sum
    for weight, width in zip(weights, widths, strict=True):
        sums.append(_spread(sums[-1], weight, width))
    missing = total - _weighted(weights, lows)
    if missing < 0 or not sums[-1] >> missing & 1:
        return None
    for at in reversed(range(len(weights))):
        steps = _nearest_step(sums[at], weights[at], widths[at], start[at] - lows[at], missing)
        start[at] = lows[at] + steps
        missing -= steps * weights[at]
    return start


def _start(
    weights: list[int], lows: list[int], highs: list[int], preferred: list[int], total: int
) -> list[int] | None:
    """Each value moves from the preferred one in proportion to its room, and is then rounded."""
    if not _weighted(weights, lows) <= total <= _weighted(weights, highs):
        return None
    gap = total - _weighted(weights, preferred)
    if gap == 0:
        return list(preferred)
    rooms = [abs(bound - value) for bound, value in zip(highs if gap > 0 else lows, preferred, strict=True)]
    all_room = _weighted(weights, rooms)
    values = [value + gap * room // all_room for value, room in zip(preferred, rooms, strict=True)]
    short = total - _weighted(weights, values)
    for at, weight in enumerate(weights):
        if weight <= short and values[at] < highs[at]:
            values[at] += 1
            short -= weight
    return values


def _spread(sums: int, weight: int, width: int) -> int:
    """The sums with 0 to `width` more of this weight, by doubling."""
    chunk = 1
    while width:
        chunk = min(chunk, width)
        sums |= sums << chunk * weight
        width -= chunk
        chunk *= 2
    return sums


def _nearest_step(sums: int, weight: int, width: int, wanted: int, missing: int) -> int:
    for distance in range(width + 1):
        for steps in (wanted - distance, wanted + distance):
            rest = missing - steps * weight
            if 0 <= steps <= width and rest >= 0 and sums >> rest & 1:
                return steps
    raise AssertionError("the sums said that there is a solution")


def _weighted(weights: list[int], values: list[int]) -> int:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
