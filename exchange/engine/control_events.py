"""What Market Operations and the calendar change."""

from typing import Final

from mypy_extensions import mypyc_attr

from exchange.engine.events import Event
from exchange.engine.terms import LimitState, Session, TradingState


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
class RoutingChanged(Event):
    """The Routing Facility failed, or recovered."""

    def __init__(self, time: int, rule: str, series: str, on: bool) -> None:
        super().__init__(time, rule, series)
        self.on: Final = on


@mypyc_attr(acyclic=True)
class TradingChanged(Event):
    """A class's conditions of trading. `cause` is that of its halt."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        root: str,
        session: Session,
        halted: bool,
        cause: str,
        limit_state: LimitState,
        fast: bool,
    ) -> None:
        super().__init__(time, rule, series)
        self.root: Final = root
        self.session: Final = session
        self.halted: Final = halted
        self.cause: Final = cause
        self.limit_state: Final = limit_state
        self.fast: Final = fast


@mypyc_attr(acyclic=True)
class StateChanged(Event):
    """A series' state. `halted` is a halt of its own, apart from its class's."""

    def __init__(
        self,
        time: int,
        rule: str,
        series: str,
        state: TradingState,
        closing_only: bool,
        halted: bool,
        cause: str,
    ) -> None:
        super().__init__(time, rule, series)
        self.state: Final = state
        self.closing_only: Final = closing_only
        self.halted: Final = halted
        self.cause: Final = cause
