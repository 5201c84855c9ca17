"""The calls that only the console has. They change nothing."""

import asyncio
from itertools import islice
from typing import Final

from google.protobuf.wrappers_pb2 import StringValue
from grpc import StatusCode

from exchange.console import story
from exchange.console.history import History
from exchange.console.playground import Playground, examples
from exchange.console.story import Json
from exchange.service import latest, lookups, streams
from exchange.service.gate import Call, Gate, Service, rpc
from exchange.service.refusal import Refusal, checked_text, over_limit
from exchange.service.roster import role_name
from exchange.v1.operations_pb2 import ROLE_MARKET_DATA, ROLE_MARKET_MAKER, ROLE_MEMBER
from exchange.v1.order_entry_pb2 import OrderRef
from exchange.v1.reports_pb2 import REPORT_KIND_ACCEPTED, ExecutionReport
from exchange.v1.types_pb2 import REQUEST_KIND_AUCTION, REQUEST_KIND_ORDER

MAX_SEARCHED: Final = 100_000
_SEARCHED_AT_ONCE: Final = 100
_FEEDS: Final = {"trades": streams.TRADES, "orders": streams.ORDER_FEED, "spreads": streams.SPREAD_FEED}


class Desk(Service):
    def __init__(self, gate: Gate) -> None:
        super().__init__(gate)
        self._history: Final = History(self.state.market)
        self._playground: Final = Playground()
        self.sequencer.on_commit.append(lambda draft: self._history.note(latest.touched(draft)))

    @rpc(after_failure=True)
    async def GetCaller(self, request: object, call: Call) -> Json:
        """`sequences` lets the page join a stream near its end, without a snapshot of every series."""
        caller, sequencer = call.caller, self.sequencer
        feeds = _FEEDS if ROLE_MARKET_DATA in caller.roles else {}
        followed = {"reports": streams.member_stream(caller.name), **feeds}
        return {
            "name": caller.name,
            "roles": sorted(map(role_name, caller.roles)),
            "has_tokens": sequencer.roster.has_tokens(),
            "journal_id": sequencer.store.journal_id,
            "failure": sequencer.unavailable().text if sequencer.failure else "",
            "business_date": self.state.market.business_date,
            "listed": len(self.state.market.series),
            "sequences": {name: sequencer.streams.last(stream) for name, stream in followed.items()},
        }

    @rpc()
    async def GetDirectory(self, request: object, call: Call) -> Json:
        """Only symbols: `ListSeries` for a large market would hold up trading while it was put into JSON."""
        return {
            root: {"underlying": options.underlying, "series": [each.symbol for each in options.series]}
            for root, options in self.state.market.classes.items()
        }

    @rpc(ROLE_MEMBER, ROLE_MARKET_MAKER)
    async def GetStory(self, request: StringValue, call: Call) -> Json:
        member, order_id = call.caller.name, checked_text("the order id", request.value)
        order = lookups.find_order(self.state, self.sequencer.store, member, OrderRef(order_id=order_id))
        if order is None:
            raise Refusal(StatusCode.NOT_FOUND, f"{member} has no order {order_id!r}")
        reports = await self._reports(member, order_id)
        may_see = ROLE_MARKET_DATA in call.caller.roles
        points = self._history.points(order.terms.series) if may_see else []
        told = story.tell([(each.time, each) for each in reports], [(each.time, each) for each in points])
        if not may_see:
            told["notes"] = [note for note in told["notes"] if note != story.FORGOTTEN] + [story.WITHHELD]
        return told

    @rpc()
    async def ListExamples(self, request: object, call: Call) -> Json:
        return examples()

    @rpc()
    async def RunScenario(self, request: StringValue, call: Call) -> Json:
        return await self._playground.run(request.value)

    async def _reports(self, member: str, order_id: str) -> list[ExecutionReport]:
        """Reports are stored by member, so this reads back from the newest until the order arrives."""
        found = []
        newest = self.sequencer.streams.newest_first(streams.member_stream(member))
        for count, report in enumerate(islice(newest, MAX_SEARCHED), 1):
            if report.order.order_id == order_id:
                found.append(report)
                is_refused = report.rejection.request in (REQUEST_KIND_ORDER, REQUEST_KIND_AUCTION)
                if is_refused or report.kind == REPORT_KIND_ACCEPTED:
                    return found[::-1]
            if count % _SEARCHED_AT_ONCE == 0:
                await asyncio.sleep(0)
        raise over_limit(
            f"the order is older than {member}'s last {MAX_SEARCHED:,} reports; use `exchange explain`"
        )
