"""What Market Operations does to classes and series."""

from typing import Final

from exchange.engine.class_controls import (
    CorporateAction,
    Halt,
    Resume,
    SetClosingOnly,
    SetFastMarket,
    SetLimitState,
    SetSession,
)
from exchange.engine.complex.notation import root_of
from exchange.engine.terms import LimitState
from exchange.engine.terms import Session as Phase
from exchange.scenario import values
from exchange.scenario.session import Action, Session, sends
from exchange.scenario.verbs.listing import classes
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words, named

_HALT_WORDS: Final = Vocabulary(options=named(values.name, "cause"))
_OPEN_WORDS: Final = Vocabulary(flags={"without-quote": {"without_quote": True}})
_FAST_WORDS: Final = Vocabulary(flags={"rotate": {"rotate": True}})
_LIMIT_STATE: Final = values.one_of(
    "on, off or straddle", {"on": LimitState.LIMIT, "off": LimitState.NORMAL, "straddle": LimitState.STRADDLE}
)


def _halt(words: Words) -> Action:
    if symbol := words.on():
        return sends(Halt(series=symbol, **words.terms(_HALT_WORDS)))
    roots, terms = classes(words), words.terms(_HALT_WORDS)
    return sends(*(Halt(root=root, **terms) for root in roots))


def _open(words: Words) -> Action:
    symbol = words.on()
    roots = [root_of(symbol)] if symbol else classes(words)
    without_quote = bool(words.terms(_OPEN_WORDS))

    def act(session: Session) -> None:
        for root in roots:
            listed = [each for each in words.listed.values() if root_of(each) == root]
            _end_halts(session, root, listed, [symbol] if symbol else listed, without_quote)
            session.send(SetSession(root=root, session=Phase.OPEN))

    return act


def _end_halts(
    session: Session, root: str, listed: list[str], chosen: list[str], without_quote: bool
) -> None:
    """A series that is not chosen stays halted, if need be by a halt of its own in place of its class's."""
    for symbol in listed:
        if symbol in chosen and (symbol in session.halted or without_quote):
            session.send(Resume(series=symbol, without_quote=without_quote))
        elif symbol not in chosen and root in session.halted and symbol not in session.halted:
            session.send(Halt(series=symbol))
    if root in session.halted:
        session.send(Resume(root=root, without_quote=without_quote))


def _luld(words: Words) -> Action:
    roots, state = classes(words), words.take("on, off or straddle", _LIMIT_STATE)
    return sends(*(SetLimitState(underlying=root, state=state) for root in roots))


def _fast(words: Words) -> Action:
    roots, on, terms = classes(words), words.take("on or off", values.switch), words.terms(_FAST_WORDS)
    return sends(*(SetFastMarket(root=root, on=on, **terms) for root in roots))


def _closing_only(words: Words) -> Action:
    return sends(SetClosingOnly(series=words.series(), on=words.take("on or off", values.switch)))


def _corporate_action(words: Words) -> Action:
    return sends(*(CorporateAction(root=root) for root in classes(words)))


VERBS: Final = [
    Verb("halt [cause=WORD]", _halt),
    Verb("open [without-quote]", _open),
    Verb("luld on|off|straddle", _luld),
    Verb("fast on|off [rotate]", _fast),
    Verb("closing-only on|off", _closing_only),
    Verb("corporate-action", _corporate_action),
]
