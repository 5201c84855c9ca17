"""The clock, the calendar and Market Operations."""

from typing import Final

from exchange.engine.class_controls import Halt, Resume
from exchange.engine.controls import AdvanceClock, Restart, SetBusinessDate
from exchange.scenario import values
from exchange.scenario.session import Action, sends
from exchange.scenario.verbs.listing import classes
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words

_WAIT_WORDS: Final = Vocabulary(flags={"late": {"late": True}})
_HALT_WORDS: Final = Vocabulary(options={"cause": ("cause", values.name)})


def _wait(words: Words) -> Action:
    words.on()
    duration, terms = words.duration(), words.terms(_WAIT_WORDS)
    return lambda session: session.send(AdvanceClock(to=session.after(duration), **terms))


def _halt(words: Words) -> Action:
    roots, terms = classes(words), words.terms(_HALT_WORDS)
    return sends(*(Halt(root=root, **terms) for root in roots))


def _open(words: Words) -> Action:
    return sends(*(Resume(root=root) for root in classes(words)))


def _restart(words: Words) -> Action:
    words.on()
    downtime = words.duration() if words.peek() else 0
    return lambda session: session.send(Restart(time=session.after(downtime)))


def _date(words: Words) -> Action:
    return sends(SetBusinessDate(date=words.take("the date", values.day).isoformat()))


VERBS: Final = [
    Verb("wait DURATION [late]", _wait),
    Verb("halt [cause=WORD]", _halt),
    Verb("open", _open),
    Verb("restart [DURATION]", _restart),
    Verb("date YYYY-MM-DD", _date),
]
