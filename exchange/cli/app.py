"""The list of commands. Each imports what it needs when it runs, so that `--help` stays quick."""

from typing import Annotated

import typer

from exchange.cli import chain, compliance, demo, market, ops, orders, replay, serve, venues, verify
from exchange.cli.output import say
from exchange.cli.run import run

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from exchange.engine.record import COMPILED

        say(f"exchange {version('options-exchange')} ({'compiled' if COMPILED else 'interpreted'})")
        raise typer.Exit


@app.callback()
def _exchange(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version and the build.", callback=_show_version, is_eager=True
        ),
    ] = False,
) -> None:
    """An open US options exchange that follows Nasdaq ISE's published rules. Not affiliated with Nasdaq."""


for command in (demo.demo, serve.serve, run, replay.replay, chain.chain, verify.verify):
    app.command()(command)
for module in (orders, market, compliance, ops, venues):
    module.register(app)
