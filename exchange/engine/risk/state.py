"""What is counted for members and firms."""

from typing import Final

from exchange.engine.risk.commands import SetFirmLimits, SetMemberLimits, SetQuoteLimits
from exchange.engine.terms import Restriction


class Window:
    """A total over a rolling interval. What is before `start` has left it, and is dropped now and then."""

    def __init__(self) -> None:
        self.times: Final[list[int]] = []
        self.amounts: Final[list[int]] = []
        self.start = 0
        self.total = 0

    def add(self, now: int, amount: int, interval: int) -> int:
        """The new total. What happened a whole interval ago no longer counts."""
        self.total += amount
        self._expire(now - interval)
        if self.times and self.times[-1] == now:
            self.amounts[-1] += amount
        else:
            self.times.append(now)
            self.amounts.append(amount)
        return self.total

    def _expire(self, through: int) -> None:
        while self.start < len(self.times) and self.times[self.start] <= through:
            self.total -= self.amounts[self.start]
            self.start += 1
        if 2 * self.start > len(self.times):
            del self.times[: self.start], self.amounts[: self.start]
            self.start = 0


class MemberRisk:
    def __init__(self, name: str) -> None:
        self.name: Final = name
        self.limits = SetMemberLimits(member=name)
        self.quote_limits: Final[dict[str, SetQuoteLimits]] = {}  # by root; "" is the default
        self.windows: Final[dict[tuple[str, str], Window]] = {}  # by root, or "", and by what is counted
        self.restrictions: Final[dict[tuple[str, Restriction], None]] = {}  # by root, or ""

    def count(self, root: str, what: str, now: int, amount: int, interval: int) -> int:
        window = self.windows.get((root, what))
        if window is None:
            window = self.windows[root, what] = Window()
        return window.add(now, amount, interval)

    def reset(self, root: str) -> None:
        for key in [key for key in self.windows if key[0] == root]:
            del self.windows[key]

    def is_restricted(self, restriction: Restriction, root: str = "") -> bool:
        return bool(self.restrictions) and (root, restriction) in self.restrictions


class FirmRisk:
    def __init__(self, limits: SetFirmLimits) -> None:
        self.limits = limits
        self.size_today = 0
        self.value_today = 0


class Breach:
    """A limit that has been passed. It takes effect once the order in hand has finished trading."""

    def __init__(self, member: MemberRisk, restriction: Restriction, root: str, text: str) -> None:
        self.member: Final = member
        self.restriction: Final = restriction
        self.root: Final = root
        self.text: Final = text
