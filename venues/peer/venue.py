"""The adapter: it keeps a connection to the peer, and sees each route through to an answer."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import cycle
from typing import Final, NamedTuple

from exchange.v1.market_data_pb2 import StreamTopOfBookRequest
from exchange_client import AccessDenied, ExchangeError, InvalidRequest, JournalChanged, LimitExceeded
from venues.adapter import HEARTBEAT_SECONDS, Answer, Link, Route, VenueSetup
from venues.peer import orders
from venues.peer.connection import Connection
from venues.peer.inquiry import Case, Cases, InDoubt, origin
from venues.peer.options import read_options
from venues.peer.quotes import Quotes

log: Final = logging.getLogger(__name__)
RETRY_SECONDS: Final = 0.25
HOLD_SECONDS: Final = 1.0
"""How long a new route waits for those that may have gone to another journal."""
MAX_INQUIRIES: Final = 8
"""At one time. Each may hold a stream, of which the peer allows a member few."""
_REFUSALS: Final = (AccessDenied, InvalidRequest, JournalChanged, LimitExceeded)
"""The peer gives these only for a call that did nothing."""


class Session(NamedTuple):
    connection: Connection
    quotes: Quotes


class PeerVenue:
    """Another instance of this exchange, at the option `address`."""

    def __init__(self, setup: VenueSetup) -> None:
        self._setup: Final = setup
        self._options: Final = read_options(setup.options)
        self._cases: Final = Cases()
        self._in_hand: Final[dict[asyncio.Future[None], Case]] = {}
        self._session: Session | None = None
        """The latest, even if it has ended."""
        self._connected: Final = asyncio.Event()
        self._inquiring: Final = asyncio.Semaphore(MAX_INQUIRIES)
        self._troubles: Final[dict[str, str]] = {}
        """By address, in the present outage."""

    async def run(self, link: Link) -> None:
        addresses = self._options.addresses
        for address in cycle(addresses):  # a standby refuses the probe
            try:
                with closing(Connection(self._options.endpoint(address))) as connection:
                    await self._stay_connected(connection, link)
            except* (ExchangeError, TimeoutError, ValueError) as faults:
                self._report(address, str(faults.exceptions[0]) or "its feed gave no snapshot in time", link)
            await asyncio.sleep(RETRY_SECONDS / len(addresses))

    async def route(self, route: Route, link: Link) -> None:
        is_new, case = route.id not in self._cases, self._cases.of(route)
        if is_new:
            await self._hold_for_other_journals()
        with self._handling(case):
            if is_new and case.answer is None:
                case.answer = await self._send(route, case) or case.answer
            await self._conclude(route, case, link)

    async def reconcile(self, route: Route, link: Link) -> None:
        case = self._cases.of(route)
        with self._handling(case):
            await self._conclude(route, case, link)

    async def _stay_connected(self, connection: Connection, link: Link) -> None:
        quotes = Quotes(connection, link, self._setup.series)
        await connection.probe()
        try:
            async with connection.listen(StreamTopOfBookRequest()) as read:
                await quotes.start(read)
                self._begin(Session(connection, quotes))
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(quotes.follow(read))
                    while True:
                        quotes.beat()
                        await asyncio.sleep(HEARTBEAT_SECONDS)
                        await connection.probe()  # a quiet feed looks the same as a dead one
        finally:
            self._connected.clear()

    def _begin(self, session: Session) -> None:
        last, journal_id = self._session, session.connection.journal_id
        if last and last.connection.journal_id == journal_id:
            if session.quotes.position < last.quotes.position:
                log.warning("peer has lost history", extra={"venue": self._setup.name})
                self._cases.lose(journal_id)
        elif last:
            log.warning("peer has another journal", extra={"venue": self._setup.name})
        log.info("peer connected", extra={"venue": self._setup.name, "journal_id": journal_id})
        self._session = session
        self._troubles.clear()
        self._connected.set()

    def _report(self, address: str, trouble: str, link: Link) -> None:
        """The exchange logs only the first cause of an outage, and a later one may be the one to mend."""
        if trouble != self._troubles.get(address):
            if self._troubles:
                log.warning("peer still lost", extra={"venue": self._setup.name, "cause": trouble})
            self._troubles[address] = trouble
            link.disconnected(trouble)

    @contextmanager
    def _handling(self, case: Case) -> Iterator[None]:
        done = asyncio.get_running_loop().create_future()
        self._in_hand[done] = case
        try:
            yield
        finally:
            del self._in_hand[done]
            done.set_result(None)

    def _for_other_journals(self) -> list[asyncio.Future[None]]:
        """The routes that are yet to be found or marked in the present journal; `inquiry` says why."""
        journal_id = self._session and self._session.connection.journal_id
        cases = self._in_hand.items()
        return [done for done, case in cases if case.answer is None and case.sent_to != journal_id]

    async def _hold_for_other_journals(self) -> None:
        if self._connected.is_set() and (earlier := self._for_other_journals()):
            await asyncio.wait(earlier, timeout=HOLD_SECONDS)

    async def _send(self, route: Route, case: Case) -> Answer | None:
        """Nothing comes back if the order may have arrived."""
        if self._session is None or not self._connected.is_set():
            return Answer(route_id=route.id, reason="the peer is not connected")
        connection = self._session.connection
        if origin(route.id) == connection.journal_id:
            return Answer(route_id=route.id, reason="the peer's address is this exchange's own")
        case.sent_to = connection.journal_id
        if self._for_other_journals():
            return Answer(route_id=route.id, reason="earlier routes are still being reconciled")
        try:
            return await orders.send(connection, route)
        except _REFUSALS as refusal:
            return Answer(route_id=route.id, reason=str(refusal))
        except ExchangeError:
            return None

    async def _conclude(self, route: Route, case: Case, link: Link) -> None:
        try:
            while case.answer is None:
                await self._inquire(route, case)
        except InDoubt as doubt:
            details = {"venue": self._setup.name, "route_id": route.id, "cause": str(doubt)}
            log.error("route needs an operator", extra=details)
            return
        if self._session is not None:  # first, so that size which returns meets the peer's latest prices
            await self._session.quotes.republish(route.series)
        link.answer(case.answer)

    async def _inquire(self, route: Route, case: Case) -> None:
        await self._connected.wait()
        async with self._inquiring:
            if self._session is not None and case.answer is None:
                try:
                    case.answer = await self._cases.inquire(self._session.connection, route)
                    return
                except (ExchangeError, TimeoutError) as error:
                    log.debug("peer not reconciled", extra={"route_id": route.id, "cause": str(error)})
        if case.answer is None:
            await asyncio.sleep(RETRY_SECONDS)
