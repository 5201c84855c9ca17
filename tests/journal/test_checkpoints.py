"""The write-ahead log is copied into the main file between commits."""

import shutil
from contextlib import closing

import pytest

from exchange.journal import checkpoints
from exchange.journal.database import FILE
from exchange.journal.store import Commit, Store
from tests.journal.tampering import sql


@pytest.fixture(autouse=True)
def after_every_commit(monkeypatch):
    monkeypatch.setattr(checkpoints, "SHORTEST_REST", 0)
    monkeypatch.setattr(checkpoints, "REST_PER_WORK", 0)


def test_the_log_stays_short_and_with_the_main_file_holds_every_commit(folder, tmp_path):
    with closing(Store(folder)) as store:
        for position in range(1, 101):
            store.commit(Commit(position=position, batch=bytes(10_000)))
        assert (folder / f"{FILE}-wal").stat().st_size < 100_000
        assert sql(folder, "SELECT count(*) FROM batches") == [(100,)]
    assert sorted(path.name for path in folder.iterdir()) == [FILE, "lock"]
    shutil.copy(folder / FILE, tmp_path / FILE)
    assert sql(tmp_path, "SELECT count(*) FROM batches") == [(100,)]


def test_no_journal_is_started_in_the_place_of_one_that_has_gone(tmp_path):
    with closing(checkpoints.Checkpoints(tmp_path)) as copier, copier.held_off():
        pass
    assert list(tmp_path.iterdir()) == []
