"""Waiting, and doing several things at once: with threads for `Client`, and tasks for `AsyncClient`."""

import asyncio
import contextlib
import contextvars
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Collection, Coroutine, Mapping
from concurrent import futures
from typing import Any, TypeVar

from exchange_client._errors import ExchangeError

K = TypeVar("K")
T = TypeVar("T")
Attempt = Callable[[], Awaitable[T]]
Job = asyncio.Task[Any] | futures.Future[Any]


def run_blocking(coroutine: Coroutine[Any, Any, T]) -> T:
    try:
        coroutine.send(None)
    except StopIteration as end:
        result: T = end.value
        return result
    coroutine.close()
    raise RuntimeError("a blocking call tried to suspend")


class Tasks(ABC):
    @abstractmethod
    async def sleep(self, seconds: float) -> None: ...

    @abstractmethod
    def new_lock(self) -> contextlib.AbstractAsyncContextManager[None]: ...

    @abstractmethod
    def start(self, work: Attempt[Any]) -> Job:
        """The job's result is that of the work, or the `ExchangeError` that it raised."""

    @abstractmethod
    async def wait(self, jobs: Collection[Any], timeout: float | None) -> None:
        """Until one of them is done."""

    async def each(self, works: Mapping[K, Attempt[T]]) -> dict[K, T | ExchangeError]:
        if len(works) == 1:
            return {key: await _caught(work) for key, work in works.items()}
        jobs = {key: self.start(work) for key, work in works.items()}
        try:
            for job in jobs.values():
                await self.wait([job], None)
            return {key: job.result() for key, job in jobs.items()}
        finally:
            for job in jobs.values():
                job.cancel()

    async def all(self, works: Mapping[K, Attempt[T]]) -> dict[K, T]:
        """One that fails does not stop the others. Its error is raised once they are done."""
        return {key: value_of(result) for key, result in (await self.each(works)).items()}

    async def first(self, works: Mapping[K, Attempt[Any]]) -> K:
        """The one that succeeds first. If none does, it raises the last error."""
        jobs = {self.start(work): key for key, work in works.items()}
        try:
            while True:
                await self.wait(jobs, None)
                done = next(job for job in jobs if job.done())
                key = jobs.pop(done)
                if not jobs or not isinstance(done.result(), ExchangeError):
                    value_of(done.result())
                    return key
        finally:
            for job in jobs:
                job.cancel()


def value_of(result: T | ExchangeError) -> T:
    if isinstance(result, ExchangeError):
        raise result
    return result


async def _caught(work: Attempt[T]) -> T | ExchangeError:
    try:
        return await work()
    except ExchangeError as error:
        return error


class _BlockingLock:
    def __init__(self) -> None:
        self._lock = threading.Lock()

    async def __aenter__(self) -> None:
        self._lock.acquire()

    async def __aexit__(self, *_: object) -> None:
        self._lock.release()


class BlockingTasks(Tasks):
    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)  # noqa: ASYNC251

    def new_lock(self) -> _BlockingLock:
        return _BlockingLock()

    def start(self, work: Attempt[Any]) -> Job:
        """A thread cannot be cancelled, so the work must end by itself or when its channel closes."""
        job: futures.Future[Any] = futures.Future()
        job.set_running_or_notify_cancel()

        def run() -> None:
            try:
                job.set_result(run_blocking(_caught(work)))
            except Exception as error:
                job.set_exception(error)

        threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True).start()
        return job

    async def wait(self, jobs: Collection[Any], timeout: float | None) -> None:
        futures.wait(jobs, timeout, futures.FIRST_COMPLETED)


class AsyncTasks(Tasks):
    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    def new_lock(self) -> asyncio.Lock:
        return asyncio.Lock()

    def start(self, work: Attempt[Any]) -> Job:
        return asyncio.create_task(_caught(work))

    async def wait(self, jobs: Collection[Any], timeout: float | None) -> None:
        await asyncio.wait(jobs, timeout=timeout, return_when=asyncio.FIRST_COMPLETED)
