"""The running exchange without its network: its state, its sequencer and its venues."""

import asyncio
import datetime as dt
import logging
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Final, cast

from exchange.engine.class_controls import Halt
from exchange.engine.controls import SECOND, Restart
from exchange.journal.recovery import Recovery, recover
from exchange.journal.store import Store
from exchange.service.away.desk import Desk
from exchange.service.away.hosted import HostedBroker, HostedVenue
from exchange.service.away.stock_desk import StockDesk
from exchange.service.clock import Clock, RealClock, VirtualClock, eastern_date, eastern_time
from exchange.service.cluster import placement
from exchange.service.collector import paused_collection
from exchange.service.draft import Draft
from exchange.service.hours import Hours
from exchange.service.listing import Listing
from exchange.service.memos import Memos
from exchange.service.precedence import Precedence, apply_limits_and_fees
from exchange.service.schedule import Schedule, open_for_good, release_date, was_scheduled
from exchange.service.sequencer import Sequencer
from exchange.service.settings import Settings
from exchange.service.simulation import Simulation
from exchange.telemetry import Telemetry
from venues import BrokerFactory, BrokerSetup, VenueFactory, VenueSetup, registry, simulated
from venues.chain import Chain

log: Final = logging.getLogger(__name__)
FIRST_WORD_SECONDS: Final = 2.0
DEFAULT_SILENCE: Final = 5 * SECOND
Factories = Mapping[str, VenueFactory | BrokerFactory]
Leads = Callable[[], bool]
"""Whether this process still leads a replicated journal. Any thread may ask."""


def check_adapters(settings: Settings, factories: Factories) -> None:
    """So that a standby does not find out at a takeover that one is not installed. Raises `VenueError`."""
    for name, table in settings.venues.items():
        if (adapter := (table.adapter or name).upper()) not in factories:
            registry.load(adapter)
    if settings.broker.enabled and (adapter := settings.broker.adapter.upper()) not in factories:
        registry.load_broker(adapter)


class Exchange:
    def __init__(
        self,
        store: Store,
        settings: Settings,
        chain: Chain | None,
        telemetry: Telemetry,
        recovery: Recovery | None = None,
    ) -> None:
        """Recovers the store's state, unless a standby has, and writes nothing. Raises `JournalError`."""
        with paused_collection():
            self._recovery: Final = recovery or recover(store)
        state = self._recovery.state
        self.settings: Final = settings
        self.notices: Final = self._recovery.notices
        self.settings_notices: Final[list[str]] = []
        self.partitions: Final = placement.place_classes(settings, chain, state, Memos(store))
        self.listing: Final = Listing(state.market, settings, chain, self.partitions)
        hours = Hours(settings.schedule) if settings.schedule.enabled else None
        self.sequencer: Final = Sequencer(state, store, self._clock(hours), settings, telemetry)
        late_classes = settings.schedule.late_classes
        self.schedule: Final = None if hours is None else Schedule(self.sequencer, hours, late_classes)
        self.sequencer.since_snapshot = self._recovery.replayed
        silence = settings.routing.silence_timeout
        if silence is None:  # a test that holds the clock still, or sits in a debugger, expects no time-outs
            silence = 0 if settings.server.clock == "virtual" else DEFAULT_SILENCE
        self.desk: Final = Desk(self.sequencer, silence, settings.routing.route_timeout)
        self.stock_desk: Final = StockDesk(self.sequencer, settings.broker.timeout)
        self._venues: Final[list[HostedVenue]] = []
        self._adapters: Final[list[HostedVenue | HostedBroker]] = []
        self._watch: asyncio.Task[None] | None = None

    async def start(
        self, *, simulate: bool = False, factories: Factories | None = None, leads: Leads | None = None
    ) -> None:
        """`factories` stand in for installed adapters. Raises as `serving` does."""
        for name in self.settings.venues:
            await self._host(name, simulate, factories or {})
        if self.settings.broker.enabled:
            await self._host_broker(factories or {})
        for adapter in self._adapters:
            adapter.may_send = leads
        unanswered = list(self.sequencer.state.market.stock_orders)
        self.sequencer.telemetry.resume(
            record.terms for record in self.sequencer.state.ledger.orders.values()
        )
        self.sequencer.run_alone(self._begin)
        for notice in self.notices:
            log.warning("recovery", extra={"notice": notice})
        for notice in self.settings_notices:
            log.warning("settings", extra={"notice": notice})
        if self.notices:  # so that the next start need not work around the same thing
            self.sequencer.try_snapshot()
        await self._hear_venues()
        self.sequencer.start_clock()
        if self.schedule is not None:
            self.schedule.start()
        elif was_scheduled(self.sequencer.memos):  # only now, so that it opens within fresh away quotes
            self.sequencer.post(partial(open_for_good, self.sequencer.memos))
        self.desk.watch_restored_routes()
        self.stock_desk.reconcile(unanswered)
        self._watch = asyncio.create_task(self.desk.watch_for_silence())
        if simulate:
            Simulation(self.sequencer, self.settings.server.seed, self.listing).start()

    async def settle(self) -> None:
        """Wait until the adapters and the sequencer have nothing left to do at the present time."""
        for _ in range(100):  # adapters that run on real time may never fall quiet
            position = self.sequencer.committed
            await self.sequencer.submit(lambda draft: None)
            await asyncio.gather(*(adapter.settle() for adapter in self._adapters))
            await self.sequencer.submit(lambda draft: None)
            if position == self.sequencer.committed:
                return

    async def stop(self) -> None:
        """Takes no more input. Raises nothing, whether or not the exchange had started."""
        self.sequencer.close()
        if self._watch is not None:
            self._watch.cancel()
        await asyncio.gather(*(adapter.stop() for adapter in self._adapters))

    def _clock(self, hours: Hours | None) -> Clock:
        stored = self._recovery.state.market.now
        if self.settings.server.clock == "real":
            return RealClock(stored)
        given = self.listing.business_date
        day = given or eastern_date(time.time_ns())
        if hours is None:
            return VirtualClock(stored or eastern_time(day, dt.time(10)))
        has_begun = stored and (given is None or given <= eastern_date(stored))
        return VirtualClock(stored if has_begun else hours.just_before_open(day))

    async def _host(self, name: str, simulate: bool, factories: Factories) -> None:
        table = self.settings.venues[name]
        adapter = (table.adapter or name).upper()
        factory = cast(VenueFactory, factories.get(adapter) or registry.load(adapter))
        is_simulated = factory in (simulated.cboe, simulated.miax)
        setup = VenueSetup(
            name=name,
            options={"move_every": "500ms", **table.options} if simulate and is_simulated else table.options,
            series=self.listing,
            quotes=self.listing.starting_quotes(name),
            seed=self.settings.server.seed,
        )
        venue = HostedVenue(f"simulated {adapter}" if is_simulated else adapter, factory, setup, self.desk)
        self._venues.append(venue)
        self._adapters.append(venue)
        await venue.build()
        self.desk.connections[name] = venue

    async def _host_broker(self, factories: Factories) -> None:
        table = self.settings.broker
        name = table.adapter.upper()
        factory = cast(BrokerFactory, factories.get(name) or registry.load_broker(name))
        setup = BrokerSetup(name=name, options=table.options, seed=self.settings.server.seed)
        adapter = f"simulated {name}" if factory is simulated.SimulatedBroker else name
        broker = HostedBroker(adapter, factory, setup, self.stock_desk)
        self._adapters.append(broker)
        await broker.build()
        self.stock_desk.broker = broker

    def _begin(self, draft: Draft) -> None:
        draft.apply(Restart(time=self.sequencer.clock.now()))
        for root, cause in self._recovery.rebuilt.items():
            draft.apply(Halt(root=root, cause=cause))
        placement.begin(self.partitions, draft, self.sequencer.memos, self.settings_notices)
        self._set_date(draft)
        precedence = Precedence(self.sequencer.memos, self.settings_notices)
        self.listing.apply(draft, precedence)
        apply_limits_and_fees(draft, self.settings, precedence)
        precedence.remember()
        if self.schedule is not None:
            self.schedule.follow(draft)  # for the classes that are new
            late = set(filter(self.partitions.has, self.settings.schedule.late_classes))
            for root in sorted(late - set(draft.state.market.classes)):
                self.settings_notices.append(f"schedule.late_classes: {root} is not listed")

    def _set_date(self, draft: Draft) -> None:
        if self.schedule is not None:
            self.schedule.begin(draft, self.listing)
            return
        if was_scheduled(self.sequencer.memos):
            self.settings_notices.append(
                "schedule: there is none any more, so every class opens unless halted"
            )
            release_date(draft, self.sequencer.memos)
        self.listing.pin_date(draft)
        draft.follow_calendar()

    async def _hear_venues(self) -> None:
        for adapter in self._adapters:
            adapter.start()
        waits = [asyncio.create_task(venue.link.has_spoken.wait()) for venue in self._venues]
        if waits:
            await asyncio.wait(waits, timeout=FIRST_WORD_SECONDS)
        for wait in waits:
            wait.cancel()
