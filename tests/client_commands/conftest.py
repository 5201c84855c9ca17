"""Commands run in this process, against one real server. Each test has its own class and member."""

import itertools
import json
import shlex

import pytest
from typer.testing import CliRunner

from exchange.cli.app import app
from exchange_client import PrivateExchange

_numbers = itertools.count(1)


class Commands:
    def __init__(self, server, member):
        self.options = ["--server", server.address, "--member", member]

    def __call__(self, line, *more, status=0):
        """Everything that the command printed."""
        arguments = [*shlex.split(line), *self.options, *more]
        result = CliRunner().invoke(app, arguments, env={"EXCHANGE_TOKEN": None}, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    def json(self, line, *more, status=0):
        return json.loads(self(line, "--json", *more, status=status))


@pytest.fixture(scope="session")
def server():
    with PrivateExchange(settings='[routing]\nsilence_timeout = "1h"\n') as server:
        yield server


@pytest.fixture
def root():
    return f"T{next(_numbers)}"


@pytest.fixture
def series(server, root):
    assert server.ops.define_class(root, increments="penny").accepted
    assert server.ops.add_series(f"{root}350119C00050000").accepted
    return f"{root}350119C00050000"


@pytest.fixture
def cli(server, root):
    return Commands(server, f"M{root}")


@pytest.fixture
def own_cli(exchange):
    """For a test that changes the whole server, which is `exchange`."""
    return Commands(exchange, "DEMO")
