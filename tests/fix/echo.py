"""The gateway's session layer under the application that QuickFIX's scripts assume, on a virtual clock."""

import socket
from contextlib import asynccontextmanager, nullcontext

from exchange.fix.acceptor import Acceptor, Terms, Unwelcome
from exchange.fix.dictionary import DICTIONARY as OURS
from exchange.fix.dictionary import HEADER, SESSION_MESSAGES, TRAILER, Definition, Dictionary, Form, Slot
from exchange.fix.store import FixStore
from exchange.service.clock import VirtualClock
from tests.service.harness import running


def slots(required, optional):
    return {**dict.fromkeys(required, Slot(True)), **dict.fromkeys(optional, Slot(False))}


# The header and the session's messages are the gateway's. The rest is as much of plain FIX 4.2 as is used.
DICTIONARY = Dictionary(
    forms={
        **OURS.forms,
        22: Form("IDSource", "STRING"),
        126: Form("ExpireTime", "UTCTIMESTAMP"),
        146: Form("NoRelatedSym", "NUMINGROUP"),
        167: Form("SecurityType", "STRING", {"FUT": "FUTURE", "OPT": "OPTION"}),
        386: Form("NoTradingSessions", "NUMINGROUP"),
        **{tag: Form(str(tag), "STRING") for tag in (311, 320, 322, 323, 336, 393)},
    },
    messages={
        **SESSION_MESSAGES,
        "8": OURS.messages["8"],
        "D": Definition(
            "NewOrderSingle",
            "both",
            {**slots([11, 21, 55, 54, 60, 40], [38, 126, 167]), 386: Slot(False, slots([], [336]))},
        ),
        "d": Definition(
            "SecurityDefinition",
            "both",
            {**slots([320, 322, 393], [22, 55, 58, 167, 323, 336]), 146: Slot(False, slots([], [311]))},
        ),
    },
)


class Echo:
    def __init__(self, record):
        self.record, self.seen, self.waiting = record, set(), []

    def attending(self, wake):
        return nullcontext()

    async def take(self, messages):
        for message in messages:
            if message[35] == "8":
                refusal = {45: message[34], 58: "Unsupported Message Type", 372: "8", 380: "3"}
                self.waiting.append(("j", list(refusal.items())))
            elif not (message[97] == "Y" and message[11] in self.seen):
                body = [each for each in message.items() if each[0] not in {**HEADER, **TRAILER}]
                self.waiting.append((message[35], [(97, message[97]), *body]))
                self.seen.add(message[11])
        return 0

    def has_news(self):
        return False

    def news(self):
        waiting, self.waiting = self.waiting, []
        return iter(waiting)


@asynccontextmanager
async def echoing(reset_on_logon=True, connections=8):
    """Gives the port, the clock and the acceptor."""
    async with running() as floor:
        store, clock = FixStore(floor.server.exchange.sequencer), VirtualClock(1_750_000_000 * 10**9)

        def admit(logon):
            if (logon[49], logon[56]) != ("TW42", "ISLD"):
                raise Unwelcome("there is no such session")
            return Echo(store.load("TW42"))

        terms = Terms(
            dictionary=DICTIONARY, admit=admit, reset_on_logon=reset_on_logon, connections=connections
        )
        acceptor, listener = Acceptor(store, clock, terms), socket.create_server(("127.0.0.1", 0))
        await acceptor.listen(listener)
        try:
            yield listener.getsockname()[1], clock, acceptor
        finally:
            await acceptor.close("the test is over")
