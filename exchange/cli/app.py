"""The list of commands."""

import typer

from exchange.cli.run import run

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def _exchange() -> None:
    """An open US options exchange that follows Nasdaq ISE's published rules."""


app.command()(run)
