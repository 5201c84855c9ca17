"""What is counted for members and firms."""

from collections import deque
from typing import Final

from exchange.engine.risk.commands import SetFirmLimits, SetMemberLimits, SetQuoteLimits
from exchange.engine.terms import Restriction


class Window:
    """A total over a rolling interval."""

    def __init__(self) -> None:
        self.entries: Final[deque[tuple[int, int]]] = deque()
        self.total = 0

    def add(self, now: int, amount: int, interval: int) -> int:
        """The new total. What happened a whole interval ago no longer counts."""
        while self.entries and self.entries[0][0] <= now - interval:
            self.total -= self.entries.popleft()[1]
        self.total += amount
        if self.entries and self.entries[-1][0] == now:
            amount += self.entries.pop()[1]
        self.entries.append((now, amount))
        return self.total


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
        return (root, restriction) in self.restrictions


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
