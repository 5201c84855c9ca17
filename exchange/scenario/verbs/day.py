"""The clock and the calendar."""

from datetime import date, datetime, timedelta
from typing import Final

from exchange.engine.class_controls import SetSession
from exchange.engine.controls import SECOND, AdvanceClock, Restart, SetBusinessDate
from exchange.engine.terms import Session as Phase
from exchange.scenario import values
from exchange.scenario.errors import Mistake
from exchange.scenario.session import START, Action, Session, sends
from exchange.scenario.verbs.listing import classes
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words

_WAIT_WORDS: Final = Vocabulary(flags={"late": {"late": True}})
_FRIDAY: Final = 4


def _wait(words: Words) -> Action:
    words.on()
    duration, terms = words.duration(), words.terms(_WAIT_WORDS)
    return lambda session: session.send(AdvanceClock(to=session.after(duration), **terms))


def _restart(words: Words) -> Action:
    words.on()
    downtime = words.duration() if words.peek() else 0
    return lambda session: session.send(Restart(time=session.after(downtime)))


def _close(words: Words) -> Action:
    return sends(*(SetSession(root=root, session=Phase.CLOSED) for root in classes(words)))


def _date(words: Words) -> Action:
    day = words.take("the date", values.day)
    return lambda session: _set_date(session, day)


def _set_date(session: Session, day: date) -> None:
    session.date = day
    session.send(SetBusinessDate(date=day.isoformat()))


def _next_day(words: Words) -> Action:
    words.on()
    day = words.take("the date", values.day) if words.peek() else None
    return lambda session: _begin_day(session, day or _next_weekday(session.date))


def _next_weekday(day: date) -> date:
    days = 1 if day.weekday() < _FRIDAY else 7 - day.weekday()
    return day + min(timedelta(days), date.max - day)


def _begin_day(session: Session, day: date) -> None:
    if day <= session.date:
        raise Mistake(f"the next day must be after the business date, which is {session.date}")
    morning = int(datetime.combine(day, START.timetz()).timestamp()) * SECOND
    to = session.after(morning - session.engine.now)
    session.send(SetSession(session=Phase.CLOSED))
    session.send(AdvanceClock(to=to))
    _set_date(session, day)
    session.send(SetSession(session=Phase.PREOPEN))


VERBS: Final = [
    Verb("wait DURATION [late]", _wait),
    Verb("restart [DURATION]", _restart),
    Verb("close", _close),
    Verb("date YYYY-MM-DD", _date),
    Verb("next-day [YYYY-MM-DD]", _next_day),
]
