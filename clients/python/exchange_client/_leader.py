"""Which of a partition's addresses is serving."""

import threading
from collections.abc import Sequence
from functools import partial
from typing import Final

from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse

from exchange_client._deadline import Deadline
from exchange_client._endpoint import Endpoint
from exchange_client._errors import ExchangeError, Unavailable
from exchange_client._tasks import Job, value_of
from exchange_client._transport import Transport

_SEARCH_SECONDS: Final = 2.0
_ASK_AGAIN_SECONDS: Final = 0.1


class Leader:
    """With one address there is nothing to look for."""

    def __init__(self, kind: type[Transport], endpoints: Sequence[Endpoint]) -> None:
        self._kind = kind
        self._endpoints = endpoints
        self._has_standbys = len(endpoints) > 1
        self.transport = kind(endpoints[0], watchful=self._has_standbys)
        self.transport.in_doubt = True
        self.closed = False
        self._search: Job | None = None
        self._starting = threading.Lock()

    async def find(self, deadline: Deadline) -> Transport:
        """Callers share one search, which goes on if they stop waiting. Raises `Unavailable`."""
        if self.closed:
            raise ExchangeError("the client is closed")
        if self._has_standbys and self.transport.in_doubt:
            with self._starting:
                if self._search is None or self._search.done():
                    self._search = self._kind.tasks.start(self._look)
                search = self._search
            await self._kind.tasks.wait([search], deadline.left())
            value_of(search.result() if search.done() else self._nobody([]))
        return self.transport

    async def close(self) -> None:
        self.closed = True
        await self.transport.close()
        if self._search is not None:
            await self._kind.tasks.wait([self._search], _SEARCH_SECONDS)

    async def _look(self) -> None:
        """All are asked at once, since a frozen server never says no."""
        old = self.transport
        asked = [old if old.endpoint is each else self._kind(each, watchful=True) for each in self._endpoints]
        try:
            found = await self._first_serving(asked)
            found.journal_id, found.in_doubt = old.journal_id, False
            self.transport = found
        finally:  # which also moves the streams that still wait on the old leader
            for each in asked:
                if each is not self.transport or self.closed:
                    await each.close()

    async def _first_serving(self, asked: list[Transport]) -> Transport:
        """While some are silent, those that said no are asked again: one may be taking over."""
        tasks, deadline = self._kind.tasks, Deadline(_SEARCH_SECONDS)
        jobs = {each: tasks.start(partial(_check, each, deadline, 0)) for each in asked}
        refusals: dict[Transport, ExchangeError] = {}
        while len(refusals) < len(asked) and not (self.closed or deadline.within(0)):
            await tasks.wait(jobs.values(), deadline.left())
            for each in [each for each, job in jobs.items() if job.done()]:
                if jobs[each].result() is None:
                    return each
                refusals[each] = jobs[each].result()
                jobs[each] = tasks.start(partial(_check, each, deadline, _ASK_AGAIN_SECONDS))
        raise self._nobody(list(refusals.values()))

    def _nobody(self, refusals: list[ExchangeError]) -> Unavailable:
        addresses = ", ".join(each.address for each in self._endpoints)
        return Unavailable(f"none of {addresses} is serving" + (f"; {refusals[0]}" if refusals else ""))


async def _check(transport: Transport, deadline: Deadline, delay: float) -> None:
    await transport.tasks.sleep(delay)
    response = await transport.call(HealthCheckRequest(), deadline.left())
    if response.status != HealthCheckResponse.SERVING:
        raise Unavailable(f"the exchange at {transport.endpoint.address} is a standby, or has stopped")
