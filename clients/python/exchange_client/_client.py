"""The blocking client: the asyncio client's own methods, run on a blocking transport."""

import functools
import os
from collections.abc import Callable, Coroutine
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar

from exchange_client._async_client import AsyncClient
from exchange_client._endpoint import DEFAULT_ADDRESS
from exchange_client._operations import AsyncOperations
from exchange_client._sessions import AsyncSession
from exchange_client._streams import AsyncStream
from exchange_client._tasks import run_blocking
from exchange_client._transport import BlockingTransport

P = ParamSpec("P")
T = TypeVar("T")


class Stream(Generic[T]):
    """The items of a feed, in order. It reconnects by itself. Close it, or use it in a `with` block."""

    def __init__(self, inner: AsyncStream[T]) -> None:
        self._inner = inner

    @property
    def position(self) -> str | None:
        """The `after` that resumes behind the last item taken. None until all of a snapshot is taken."""
        return self._inner.position

    @property
    def journal_id(self) -> str:
        """Names the journal in which `sequence` counts."""
        return self._inner.journal_id

    @property
    def sequence(self) -> int | None:
        """The number in `position`, for a stream from one server or partition."""
        return self._inner.sequence

    def next(self, *, timeout: float | None = None) -> T:
        """The next item. After `timeout` seconds it raises `TimedOut`, and the stream is still usable."""
        return run_blocking(self._inner.next(timeout=timeout))

    def close(self) -> None:
        """Another thread may call this, to end a loop over the stream."""
        run_blocking(self._inner.close())

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> T:
        try:
            return run_blocking(self._inner.__anext__())
        except StopAsyncIteration:
            raise StopIteration from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _wrap(method: Callable[..., Any], finish: Callable[[Any], Any]) -> Callable[..., Any]:
    @functools.wraps(method)
    def blocking(self: Any, /, *args: Any, **kwargs: Any) -> Any:
        return finish(run_blocking(method(self._inner, *args, **kwargs)))

    return blocking


def _call(method: Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]) -> Callable[Concatenate[Any, P], T]:
    return _wrap(method, lambda result: result)


def _stream(
    method: Callable[Concatenate[Any, P], Coroutine[Any, Any, AsyncStream[T]]],
) -> Callable[Concatenate[Any, P], Stream[T]]:
    return _wrap(method, Stream)


class Session:
    """A call that carries batches, one at a time. Close it, or use it in a `with` block."""

    def __init__(self, inner: AsyncSession) -> None:
        self._inner = inner

    send = _call(AsyncSession.send)
    close = _call(AsyncSession.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Operations:
    """A client's `ops`. Each call needs the operator role. Those that change something are not retried."""

    def __init__(self, inner: AsyncOperations) -> None:
        self._inner = inner

    status = _call(AsyncOperations.status)
    define_class = _call(AsyncOperations.define_class)
    add_series = _call(AsyncOperations.add_series)
    halt = _call(AsyncOperations.halt)
    resume = _call(AsyncOperations.resume)
    set_session = _call(AsyncOperations.set_session)
    set_limit_state = _call(AsyncOperations.set_limit_state)
    set_fast_market = _call(AsyncOperations.set_fast_market)
    set_closing_only = _call(AsyncOperations.set_closing_only)
    apply_corporate_action = _call(AsyncOperations.apply_corporate_action)
    set_routing = _call(AsyncOperations.set_routing)
    set_self_help = _call(AsyncOperations.set_self_help)
    routes = _call(AsyncOperations.routes)
    resolve_route = _call(AsyncOperations.resolve_route)
    stock_orders = _call(AsyncOperations.stock_orders)
    resolve_stock_order = _call(AsyncOperations.resolve_stock_order)
    members = _call(AsyncOperations.members)
    put_member = _call(AsyncOperations.put_member)
    remove_member = _call(AsyncOperations.remove_member)
    kill_member = _call(AsyncOperations.kill_member)
    reenable_member = _call(AsyncOperations.reenable_member)
    set_firm_limits = _call(AsyncOperations.set_firm_limits)
    set_fees = _call(AsyncOperations.set_fees)
    limits = _call(AsyncOperations.limits)
    set_business_date = _call(AsyncOperations.set_business_date)
    snapshot = _call(AsyncOperations.snapshot)
    advance = _call(AsyncOperations.advance)


class _BlockingCalls(AsyncClient):
    _transport = BlockingTransport


class Client:
    """A connection to an exchange at `HOST:PORT`. Threads may share it.

    One address leads to all the exchange's partitions and standbys. Give several, with commas between, in
    case it is down.

    `token` says who is calling; a server without tokens takes `member` on trust. `tls` uses the system's
    certificate authorities, and `ca` those of a PEM file. A token goes without TLS only to loopback, unless
    `allow_plaintext_token` is set. `timeout` is the seconds allowed for a call with its retries, and
    `reconnect_timeout` those for which a broken stream tries to resume; None is for ever.
    """

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        member: str | None = None,
        token: str | None = None,
        tls: bool = False,
        ca: str | os.PathLike[str] | None = None,
        allow_plaintext_token: bool = False,
        timeout: float = 10.0,
        reconnect_timeout: float | None = 60.0,
    ) -> None:
        self._inner = _BlockingCalls(
            address,
            member=member,
            token=token,
            tls=tls,
            ca=ca,
            allow_plaintext_token=allow_plaintext_token,
            timeout=timeout,
            reconnect_timeout=reconnect_timeout,
        )
        self.ops = Operations(self._inner.ops)

    connect = _call(AsyncClient.connect)
    close = _call(AsyncClient.close)

    submit = _call(AsyncClient.submit)
    buy = _call(AsyncClient.buy)
    sell = _call(AsyncClient.sell)
    submit_auction = _call(AsyncClient.submit_auction)
    cancel = _call(AsyncClient.cancel)
    replace = _call(AsyncClient.replace)
    quote = _call(AsyncClient.quote)
    withdraw_quotes = _call(AsyncClient.withdraw_quotes)
    set_quote_limits = _call(AsyncClient.set_quote_limits)
    reenter_quotes = _call(AsyncClient.reenter_quotes)
    kill_switch = _call(AsyncClient.kill_switch)
    risk = _call(AsyncClient.risk)
    allocate = _call(AsyncClient.allocate)
    order = _call(AsyncClient.order)
    orders = _call(AsyncClient.orders)
    wait = _call(AsyncClient.wait)
    stream_reports = _stream(AsyncClient.stream_reports)
    stream_drop_copy = _stream(AsyncClient.stream_drop_copy)

    directory = _call(AsyncClient.directory)
    top = _call(AsyncClient.top)
    tops = _call(AsyncClient.tops)
    displayed_orders = _call(AsyncClient.displayed_orders)
    depth = _call(AsyncClient.depth)
    spreads = _call(AsyncClient.spreads)
    away_markets = _call(AsyncClient.away_markets)
    stream_tops = _stream(AsyncClient.stream_tops)
    stream_away_markets = _stream(AsyncClient.stream_away_markets)
    stream_trades = _stream(AsyncClient.stream_trades)
    stream_order_feed = _stream(AsyncClient.stream_order_feed)
    stream_depth = _stream(AsyncClient.stream_depth)
    stream_spread_feed = _stream(AsyncClient.stream_spread_feed)
    publish_away_quotes = _call(AsyncClient.publish_away_quotes)
    publish_stock_quotes = _call(AsyncClient.publish_stock_quotes)

    def session(self, *, cancel_on_disconnect: bool = False) -> Session:
        """A way to send batches. With `cancel_on_disconnect`, their orders and quotes end when it does."""
        return Session(run_blocking(self._inner.session(cancel_on_disconnect=cancel_on_disconnect)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
