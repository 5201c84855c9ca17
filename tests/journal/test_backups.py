"""What docs/journal.md says of backups and of the write-ahead log."""

import math
import shutil

from exchange.journal import checkpoints
from exchange.journal.database import FILE
from tests.journal.requests import buy
from tests.journal.rig import Rig
from tests.journal.tampering import sql, verdict


def test_a_backup_of_a_running_server_opens(start, folder, tmp_path):
    rig, backup = start(), tmp_path / "backup"
    rig.send("ALFA", buy("before", 1, "1.00"))
    backup.mkdir()
    sql(folder, "VACUUM INTO ?", str(backup / FILE))
    then = rig.hash()
    rig.send("ALFA", buy("after", 1, "1.00"))
    assert (verdict(backup).faults, verdict(backup).state_hash) == ([], then)
    with Rig(backup) as restored:
        assert [order.terms.client_order_id for order in restored.orders("ALFA")] == ["before"]


def test_a_torn_log_loses_its_last_batch_whole(start, folder, tmp_path, monkeypatch):
    # After a checkpoint SQLite reuses the log from its start, and the file would not end with the last batch.
    monkeypatch.setattr(checkpoints, "SHORTEST_REST", math.inf)
    rig, copy = start(), tmp_path / "copy"
    rig.send("ALFA", buy("whole", 1, "1.00"))
    reports = rig.reports("ALFA")
    rig.send("ALFA", buy("torn", 1, "1.00"))
    shutil.copytree(folder, copy)
    log = copy / f"{FILE}-wal"
    log.write_bytes(log.read_bytes()[:-100])
    with Rig(copy) as restored:
        assert (restored.reports("ALFA"), restored.notices) == (reports, [])
        assert not restored.send("ALFA", buy("torn", 1, "1.00")).repeated
