"""The calls that only the console has. They change nothing."""

from collections.abc import AsyncIterator
from typing import Final

from google.protobuf.wrappers_pb2 import StringValue
from grpc import StatusCode

from exchange.console import story
from exchange.console.history import History
from exchange.console.playground import Playground, examples
from exchange.console.search import reports_of_order
from exchange.console.story import Json
from exchange.service import latest, lookups, streams
from exchange.service.gate import Call, Gate, Service, rpc
from exchange.service.refusal import Refusal, checked_text
from exchange.service.roster import role_name
from exchange.v1.operations_pb2 import ROLE_MARKET_DATA, ROLE_MARKET_MAKER, ROLE_MEMBER
from exchange.v1.order_entry_pb2 import OrderRef
from exchange.v1.reports_pb2 import ExecutionReport

_FEEDS: Final = {"trades": streams.TRADES, "orders": streams.ORDER_FEED, "spreads": streams.SPREAD_FEED}


class Desk(Service):
    def __init__(self, gate: Gate) -> None:
        super().__init__(gate)
        self._history: Final = History(self.state.market)
        self._playground: Final = Playground()
        self.sequencer.on_commit.append(lambda draft: self._history.note(latest.touched(draft)))

    @rpc(after_failure=True)
    async def GetCaller(self, request: object, call: Call) -> Json:
        caller, sequencer = call.caller, self.sequencer
        return {
            "name": caller.name,
            "roles": sorted(map(role_name, caller.roles)),
            "has_tokens": sequencer.roster.has_tokens(),
            "journal_id": sequencer.store.journal_id,
            "failure": sequencer.unavailable().text if sequencer.failure else "",
            "business_date": self.state.market.business_date,
            "listed": len(self.state.market.series),
            "last_report": sequencer.streams.last(streams.member_stream(caller.name)),
            "partition": self.gate.partitions.ours,
            "partitions": self.gate.partitions.count,
        }

    @rpc(ROLE_MARKET_DATA)
    async def GetFeedEnds(self, request: object, call: Call) -> Json:
        """So that the page can join a feed near its end, without a snapshot of every series."""
        return {name: self.sequencer.streams.last(stream) for name, stream in _FEEDS.items()}

    @rpc()
    async def GetDirectory(self, request: object, call: Call) -> Json:
        """Only symbols: `ListSeries` for a large market would hold up trading while it was put into JSON."""
        return {
            root: {"underlying": options.underlying, "series": [each.symbol for each in options.series]}
            for root, options in self.state.market.classes.items()
            if self.gate.partitions.has(root)
        }

    @rpc(ROLE_MEMBER, ROLE_MARKET_MAKER)
    async def GetStory(self, request: StringValue, call: Call) -> Json:
        member, order_id = call.caller.name, checked_text("the order id", request.value)
        order = lookups.find_order(self.state, self.sequencer.store, member, OrderRef(order_id=order_id))
        if order is None:
            raise Refusal(StatusCode.NOT_FOUND, f"{member} has no order {order_id!r}")
        reports = await reports_of_order(order, self._newest_first(member))
        if ROLE_MARKET_DATA not in call.caller.roles:
            return story.without_abbo(reports, story.WITHHELD)
        points = self._history.points(order.terms.series)
        return story.tell([(each.time, each) for each in reports], [(each.time, each) for each in points])

    @rpc()
    async def ListExamples(self, request: object, call: Call) -> Json:
        return examples()

    @rpc()
    async def RunScenario(self, request: StringValue, call: Call) -> Json:
        return await self._playground.run(request.value)

    async def _newest_first(self, member: str) -> AsyncIterator[ExecutionReport]:
        for report in self.sequencer.streams.newest_first(streams.member_stream(member)):
            yield report
