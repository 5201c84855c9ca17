"""Moves the market through its trading day by the clock.

Only a change of phase gives commands. So what an operator does within a phase stands, across restarts too.
"""

import logging
from datetime import date, datetime
from itertools import islice
from typing import Final

from exchange.engine.class_controls import Resume, SetSession
from exchange.engine.controls import SECOND, SetBusinessDate
from exchange.engine.terms import Session, TradingState
from exchange.service.clock import EASTERN, VirtualClock, eastern_date
from exchange.service.draft import Draft
from exchange.service.hours import Hours, Part, Phase
from exchange.service.listing import Listing
from exchange.service.memos import Memos
from exchange.service.sequencer import Sequencer

log: Final = logging.getLogger(__name__)
_MEMO: Final = "schedule"


class Schedule:
    """To the rest of the server its date is a fixed one. The memo says whether somebody really fixed it."""

    def __init__(self, sequencer: Sequencer, hours: Hours, late_classes: list[str]) -> None:
        self.next_transition = 0
        self._sequencer: Final = sequencer
        self._market: Final = sequencer.state.market
        self._hours: Final = hours
        self._late_classes: Final = frozenset(late_classes)
        self._memo: Final = sequencer.memos.get(_MEMO)
        self._classes_seen = len(self._market.classes)
        self._alarm = 0

    def begin(self, draft: Draft, listing: Listing) -> None:
        """A date that is given is fixed only if the clock is at another. Otherwise it is just the first."""
        pinned, given = self._memo.get("pinned", draft.state.date_pinned), listing.business_date
        if given is not None and given.isoformat() != self._memo.get("given"):
            is_virtual = isinstance(self._sequencer.clock, VirtualClock)
            is_first = is_virtual or given == eastern_date(self._market.now)
            pinned = not is_first and (listing.pin_date(draft) or pinned)
            self._remember(given=given.isoformat())
        self._remember(pinned=pinned)
        draft.administer(pin_date=True)
        self.follow(draft)

    def start(self) -> None:
        """Every batch looks first, so that no order gets in between a transition's time and its alarm."""
        self._sequencer.before_batch.append(self.follow)
        self._sequencer.before_batch.append(lambda _: self._set_alarm())
        self._set_alarm()

    def follow(self, draft: Draft) -> None:
        if self._sequencer.clock.now() >= self.next_transition:
            draft.tick()
            self._enter(draft, self._hours.phase_at(self._market.now))
            self.next_transition = self._hours.phase_after(self._market.now).start
        if self._classes_seen < len(self._market.classes) and self._memo["part"] == Part.LATE:
            self._close_regular_classes(draft)

    def pin_date(self, draft: Draft, pinned: bool) -> None:
        """An operator has fixed the business date, or given it back to the schedule."""
        self._remember(pinned=pinned)
        if not pinned:
            draft.apply(SetBusinessDate(date=self._memo["day"]))

    def describe(self) -> str:
        until = datetime.fromtimestamp(self.next_transition // SECOND, EASTERN)
        fixed = " The business date is fixed." if self._memo["pinned"] else ""
        return f"The schedule says {self._memo['part']}, until {until:%Y-%m-%d %H:%M} Eastern.{fixed}"

    def _enter(self, draft: Draft, phase: Phase) -> None:
        day, part = self._memo.get("day"), self._memo.get("part")
        is_new_day = day not in (None, phase.day.isoformat())
        if is_new_day and part != Part.CLOSED:
            # A close that was missed comes while the old date stands, so that it takes nothing of the new.
            draft.apply(SetSession(session=Session.CLOSED))
        if not self._memo["pinned"] and phase.day.isoformat() > self._market.business_date:
            draft.apply(SetBusinessDate(date=phase.day.isoformat()))
        if is_new_day and phase.part in (Part.LATE, Part.CLOSED):
            draft.apply(SetSession(session=Session.PREOPEN))  # a day that was missed must begin, to end
        if is_new_day or part != phase.part:
            self._set_sessions(draft, phase.part, None if is_new_day else part)
            self._remember(day=phase.day.isoformat(), part=phase.part)
            log.info("schedule", extra={"day": phase.day.isoformat(), "phase": phase.part.value})

    def _set_sessions(self, draft: Draft, part: Part, before: str | None) -> None:
        if part is Part.CLOSED:
            draft.apply(SetSession(session=Session.PREOPEN if self._is_day_ahead() else Session.CLOSED))
        elif part is Part.LATE:
            self._classes_seen = 0
            if before != Part.OPEN:
                self._open_late_classes(draft)
        else:
            draft.apply(SetSession(session=Session[part.name]))

    def _is_day_ahead(self) -> bool:
        """Served without a schedule after midnight, the date is that of a day that must not end yet."""
        coming: date = self._hours.phase_after(self._market.now).day
        return not self._memo["pinned"] and self._market.business_date == coming.isoformat()

    def _open_late_classes(self, draft: Draft) -> None:
        for root in sorted(self._late_classes & self._market.classes.keys()):
            draft.apply(SetSession(session=Session.OPEN, root=root))

    def _close_regular_classes(self, draft: Draft) -> None:
        """A class that is listed while the late ones trade comes here too."""
        for root in list(islice(self._market.classes, self._classes_seen, None)):
            if root not in self._late_classes:
                draft.apply(SetSession(session=Session.CLOSED, root=root))
        self._classes_seen = len(self._market.classes)

    def _remember(self, **changes: object) -> None:
        self._memo.update(changes)
        self._sequencer.memos.put(_MEMO, dict(self._memo))

    def _set_alarm(self) -> None:
        if self._alarm != self.next_transition:
            self._alarm = self.next_transition
            self._sequencer.clock.call_at(self._alarm, lambda: self._sequencer.post(Draft.tick))


def was_scheduled(memos: Memos) -> bool:
    return bool(memos.get(_MEMO))


def release_date(draft: Draft, memos: Memos) -> None:
    """Without its schedule, a date that nobody fixed follows the clock again."""
    if not memos.get(_MEMO).get("pinned", True):
        draft.administer(pin_date=False)


def open_for_good(memos: Memos, draft: Draft) -> None:
    """Without its schedule nothing would open the market, and there may be no Market Maker to quote."""
    memos.put(_MEMO, {})
    draft.apply(SetSession(session=Session.OPEN))
    for root, options in draft.state.market.classes.items():
        if not options.halted and any(series.state is TradingState.PREOPEN for series in options.series):
            draft.apply(Resume(root=root, without_quote=True))
