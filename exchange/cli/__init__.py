"""The `exchange` command."""


def main() -> None:
    from exchange.cli.app import app

    app()
