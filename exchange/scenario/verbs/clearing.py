"""Fees, and allocations to accounts."""

from functools import partial
from typing import Final

from exchange.engine.commands import AccountShare, AllocateExecution
from exchange.engine.fees import FeeRate, SetFees
from exchange.engine.terms import Liquidity, RejectReason, RequestKind
from exchange.scenario import values
from exchange.scenario.session import Action, Session, sends
from exchange.scenario.verbs.orders import CAPACITIES, POSITION_EFFECTS
from exchange.scenario.verbs.verb import Verb
from exchange.scenario.words import Vocabulary, Words, named

RATE_WORDS: Final = Vocabulary(
    flags={
        **CAPACITIES,
        **{part.name.lower(): {"liquidity": part} for part in Liquidity},
        "select": {"select": True},
        "non-select": {"select": False},
    },
    options={"class": ("root", str.upper)},
)
SHARE_WORDS: Final = Vocabulary(flags=POSITION_EFFECTS, options=named(values.name, "give_up", "cmta"))


def _fees(words: Words) -> Action:
    words.on()
    marketing = words.pick("marketing")
    marketing_fee = 0 if marketing is None else values.price(marketing)
    rates = [
        FeeRate(per_contract=part.take("the fee", values.price), **part.terms(RATE_WORDS))
        for part in words.parts()
    ]
    return sends(SetFees(rates=rates, marketing_fee=marketing_fee))


def _allocate(words: Words) -> Action:
    words.on()
    name = words.name("the order's id")
    return partial(_share_out, name, [_share(part) for part in words.parts()])


def _share(words: Words) -> AccountShare:
    size, account = words.take("the size", values.size), words.name("the account")
    return AccountShare(size=size, account=account, **words.terms(SHARE_WORDS))


def _share_out(name: str, shares: list[AccountShare], session: Session) -> None:
    execution = session.executions.get(name)
    if execution is None:
        text = f"{name} has had no execution"
        session.refuse(RequestKind.ALLOCATION, RejectReason.UNKNOWN_EXECUTION, text, name)
    else:
        session.send(
            AllocateExecution(
                member=execution.member,
                execution_id=execution.execution_id,
                series=execution.series,
                size=execution.size,
                shares=shares,
            )
        )


VERBS: Final = [
    Verb("fees [marketing=AMOUNT] AMOUNT [WORD...] | AMOUNT [WORD...]...", _fees),
    Verb("allocate ID SIZE ACCOUNT [WORD...] | SIZE ACCOUNT [WORD...]...", _allocate),
]
