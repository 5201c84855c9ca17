"""What happens to a member as a whole."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.events import Event
from exchange.engine.terms import Restriction


@mypyc_attr(acyclic=True)
class Restricted(Event):
    """A member may not enter orders, or quote. `root` is set if that concerns one class."""

    def __init__(
        self, time: int, rule: str, series: str, member: str, root: str, restriction: Restriction, text: str
    ) -> None:
        super().__init__(time, rule, series)
        self.member: Final = member
        self.root: Final = root
        self.restriction: Final = restriction
        self.text: Final = text


@mypyc_attr(acyclic=True)
class Reentered(Event):
    """A restriction was lifted."""

    def __init__(
        self, time: int, rule: str, series: str, member: str, root: str, restriction: Restriction
    ) -> None:
        super().__init__(time, rule, series)
        self.member: Final = member
        self.root: Final = root
        self.restriction: Final = restriction
