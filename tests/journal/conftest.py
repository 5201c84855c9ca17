from contextlib import ExitStack

import pytest


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def start(folder):
    """Starts an exchange on the test's data folder, after crashing the one before."""
    from tests.journal.rig import Rig

    with ExitStack() as stack:

        def start(**settings):
            stack.close()
            return stack.enter_context(Rig(folder, **settings))

        yield start


@pytest.fixture
def serve(folder):
    """Starts a server process on the test's data folder."""
    from tests.journal.process import ServerProcess

    with ExitStack() as stack:
        yield lambda *settings, **options: stack.enter_context(ServerProcess(folder, *settings, **options))
