"""What Market Operations and the calendar change."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.events import Event


@mypyc_attr(acyclic=True)
class ClassDefined(Event):
    """A class was created, or its settings changed."""

    def __init__(self, time: int, rule: str, series: str, root: str) -> None:
        super().__init__(time, rule, series)
        self.root: Final = root


@mypyc_attr(acyclic=True)
class SeriesListed(Event):
    """A new series."""


@mypyc_attr(acyclic=True)
class TradingChanged(Event):
    """A class was halted, or resumed."""

    def __init__(self, time: int, rule: str, series: str, root: str, halted: bool, cause: str) -> None:
        super().__init__(time, rule, series)
        self.root: Final = root
        self.halted: Final = halted
        self.cause: Final = cause


@mypyc_attr(acyclic=True)
class RoutingChanged(Event):
    """The Routing Facility failed, or recovered."""

    def __init__(self, time: int, rule: str, series: str, on: bool) -> None:
        super().__init__(time, rule, series)
        self.on: Final = on
