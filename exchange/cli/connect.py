"""The options by which every client command reaches its server, and what it does when that fails."""

import contextlib
import inspect
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from exchange.cli.output import MISTAKE, REFUSED, fail

if TYPE_CHECKING:
    from exchange_client import Client


def _option(name: str, help_text: str, **details: Any) -> Any:
    return typer.Option(name, help=help_text, rich_help_panel="Connection", **details)


def _open(
    *,
    server: Annotated[
        str,
        _option(
            "--server",
            "The exchange's address, or several with commas.",
            metavar="HOST:PORT",
            envvar="EXCHANGE_SERVER",
        ),
    ] = "127.0.0.1:50051",
    member: Annotated[
        str | None,
        _option("--member", "Who you are, to a server without tokens; otherwise DEMO.", metavar="NAME"),
    ] = None,
    token: Annotated[
        str | None, _option("--token", "Your access token.", metavar="TOKEN", envvar="EXCHANGE_TOKEN")
    ] = None,
    tls: Annotated[bool, _option("--tls", "Use TLS, trusting the usual authorities.")] = False,
    ca: Annotated[
        Path | None,
        _option("--ca", "Use TLS, trusting this PEM file.", metavar="FILE", envvar="EXCHANGE_CA"),
    ] = None,
    allow_plaintext_token: Annotated[
        bool, _option("--allow-plaintext-token", "Send the token without TLS, even beyond loopback.")
    ] = False,
    timeout: Annotated[float, _option("--timeout", "Time allowed for a call.", metavar="SECONDS")] = 10,
) -> "Client":
    from exchange_client import Client

    try:
        return Client(
            server,
            member=member,
            token=token,
            tls=tls,
            ca=ca,
            allow_plaintext_token=allow_plaintext_token,
            timeout=timeout,
        )
    except OSError as error:
        fail(f"{ca}: {error.strerror}", MISTAKE)


_OPTIONS: Final = inspect.signature(_open).parameters


def connected(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command of a function whose first parameter is a client. It gains the connection options."""

    def run(**arguments: Any) -> None:
        # gRPC would log a failed handshake beside our own message.
        os.environ.setdefault("GRPC_VERBOSITY", "NONE")
        options = {name: arguments.pop(name) for name in _OPTIONS}
        with _failures_as_sentences(), _open(**options) as client:
            command(client, **arguments)

    parameters = [*list(inspect.signature(command).parameters.values())[1:], *_OPTIONS.values()]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


@contextlib.contextmanager
def _failures_as_sentences() -> Iterator[None]:
    from exchange_client import ExchangeError, JournalChanged, TimedOut, Unavailable

    try:
        yield
    except (Unavailable, TimedOut, JournalChanged) as error:
        doubt = f" (the request with id {error.request_id} may have arrived)" if error.request_id else ""
        fail(f"{error}{doubt}", MISTAKE)
    except ExchangeError as error:
        fail(str(error), REFUSED)
    except ValueError as error:
        fail(str(error), MISTAKE)
