"""`exchange serve`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from exchange.cli.chain_options import ChainFile, Date, Increments, Root, business_date, load_chain
from exchange.cli.output import MISTAKE, fail, note


class ClockKind(StrEnum):
    REAL = "real"
    VIRTUAL = "virtual"


def serve(
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", readable=False, help="Settings, in TOML.")
    ] = None,
    chain: ChainFile = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", readable=False, help="Keep everything here, and recover from it."),
    ] = None,
    host: Annotated[str | None, typer.Option("--host", metavar="HOST", help="Default: 127.0.0.1.")] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Default: 50051. 0 picks a free one.")
    ] = None,
    fix_port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="Also take FIX 4.2 there. 0 picks a free one."),
    ] = None,
    console_port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="Also serve the web console there. 0 picks a free one."
        ),
    ] = None,
    partition: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Which of the settings' partitions to serve, from 0."),
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Add simulated moving quotes, Market Makers and order flow.")
    ] = False,
    clock: Annotated[
        ClockKind | None,
        typer.Option(case_sensitive=False, help="A virtual one moves only by `ops advance`."),
    ] = None,
    schedule: Annotated[
        bool | None,
        typer.Option(
            "--schedule/--no-schedule",
            help="Keep US trading hours. Default: always open.",
            show_default=False,
        ),
    ] = None,
    date: Date = None,
    increments: Increments = None,
    root: Root = None,
    insecure: Annotated[
        bool, typer.Option("--insecure", help="Allow an address beyond loopback without tokens or TLS.")
    ] = False,
    until_stdin_closes: Annotated[
        bool, typer.Option("--until-stdin-closes", help="Stop when the program that started it does.")
    ] = False,
) -> None:
    """Run the exchange. SIGTERM and Ctrl-C drain it, and exit 0."""
    from exchange.cli.process import START_ERRORS, run_server
    from exchange.service.server import Launch
    from exchange.service.settings import (
        Settings,
        read_settings,
        with_partition,
        with_ports,
        with_schedule,
        with_server,
    )
    from exchange.telemetry import Telemetry, logs

    try:
        settings = Settings() if config is None else read_settings(config)
        settings = with_server(settings, host=host, port=port, clock=clock, business_date=business_date(date))
        settings = with_partition(settings, partition)
        settings = with_ports(with_schedule(settings, schedule), fix=fix_port, console=console_port)
        market = load_chain(chain, increments, root, date)
        for text in market.notes if market else ():
            note(f"Note: {text}")
        logs.configure(settings.server.log_level, settings.server.log_style)
        telemetry = Telemetry.from_environment()
        launch = Launch(
            settings=settings,
            chain=market,
            data=data,
            simulate=simulate,
            insecure=insecure,
            telemetry=telemetry,
        )
        status = run_server(launch, until_stdin_closes)
    except START_ERRORS as error:
        fail(str(error), MISTAKE)
    raise typer.Exit(status)
