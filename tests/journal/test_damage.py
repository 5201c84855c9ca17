"""Data that is damaged, foreign or in use."""

import shutil
from contextlib import closing
from random import Random

import pytest

from exchange.journal.capture import state_hash
from exchange.journal.database import FILE, FORMAT
from exchange.journal.errors import Corrupt, JournalError
from exchange.journal.recovery import recover
from exchange.journal.store import Store
from exchange.v1.order_entry_pb2 import Request
from exchange.v1.snapshot_pb2 import Snapshot
from tests.journal.requests import ABC, XYZ, buy, sell, sides
from tests.journal.rig import hash_of
from tests.journal.tampering import batches, damage, dump, put_batch, sql, verdict

UNKNOWN_FIELD = b"\xf8\x3f\x01"


@pytest.fixture
def written(start):
    """Ten batches, with snapshots at 4 and 7. Gives the state hash."""
    rig = start()
    for number in range(2, 11):
        rig.send("ALFA", (buy if number % 3 else sell)(f"o{number}", number, "1.10"))
        if number in (4, 7):
            rig.sequencer.snapshot()
    rig.crash()
    assert rig.state.position == 10
    return rig.hash()


def recovered(folder):
    with closing(Store(folder)) as store:
        return recover(store)


@pytest.mark.parametrize(("damaged", "batches_replayed"), [((), 3), ((7,), 6), ((7, 4), 10)])
def test_a_damaged_snapshot_falls_back(folder, written, damaged, batches_replayed):
    for position in damaged:
        damage(folder, "snapshots", f"position = {position}")
    sql(folder, "DELETE FROM batches WHERE position <= ?", 10 - batches_replayed)  # so they cannot be used
    recovery = recovered(folder)
    assert hash_of(recovery.state) == written
    assert len(recovery.notices) == len(damaged)
    for position, notice in zip(damaged, recovery.notices, strict=True):
        assert f"the snapshot at batch {position} does not match" in notice


def test_a_damaged_snapshot_is_worked_around_only_once(folder, written, start):
    damage(folder, "snapshots")
    assert len(start().notices) == 2
    assert start().notices == []


def test_a_start_survives_failing_to_replace_a_damaged_snapshot(folder, written, start):
    class NoRoomForSnapshots(Store):
        def save_snapshot(self, position, body):
            raise JournalError("there is no room")

    damage(folder, "snapshots")
    assert start(new_store=NoRoomForSnapshots).send("ALFA", buy("new", 1, "1.00")).order.open == 1


def test_snapshots_are_periodic_and_the_newest_are_kept(start):
    rig = start(journal={"snapshot_every": 4})
    for number in range(20):
        rig.send("ALFA", buy(f"o{number}", 1, "1.10"))  # two commands, with the clock's
    assert rig.store.snapshot_positions() == [20, 18, 16]


@pytest.mark.parametrize("crashes", [False, True])
def test_each_quote_of_a_bulk_message_counts_toward_a_snapshot(start, crashes):
    maker = {"roles": ["market_maker"], "classes": ["*"]}
    tables = {"journal": {"snapshot_every": 150}, "members": {"MM1": maker}}
    bulk = Request(quotes={"quotes": [sides("1.00", "1.10", 10, series) for series in [ABC, XYZ] * 50]})
    rig = start(**tables)
    assert not rig.send("MM1", bulk).HasField("rejection")
    assert rig.store.snapshot_positions() == []
    if crashes:
        rig.crash()
        rig = start(**tables)
    rig.send("MM1", bulk)
    assert rig.store.snapshot_positions() == [rig.state.position]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (
            "UPDATE batches SET body = substr(body, 2) WHERE position = 9",
            "batch 9 does not match its checksum",
        ),
        ("UPDATE batches SET checksum = 1 WHERE position = 10", "batch 10 does not match its checksum"),
        ("DELETE FROM batches WHERE position = 8", "batch 8 is missing"),
        ("DELETE FROM batches WHERE position = 10", "batch 10 is missing"),
        ("DELETE FROM batches WHERE position > 5", "batch 6 is missing"),
    ],
)
def test_a_bad_batch_is_reported_and_nothing_changes(folder, written, start, statement, message):
    sql(folder, statement)
    before = dump(folder)
    with pytest.raises(Corrupt, match=message):
        start()
    assert dump(folder) == before
    assert [message in fault for fault in verdict(folder).faults] == [True]


def test_a_snapshot_beyond_the_last_batch_is_not_trusted(folder, start):
    rig = start()
    rig.advance(1)
    rig.sequencer.snapshot()
    rig.crash()
    sql(folder, "DELETE FROM batches WHERE position = 2")
    with pytest.raises(Corrupt, match="batch 2 is missing"):
        start()


def test_a_batch_in_the_wrong_place_or_of_no_form_is_reported(folder, written, start):
    put_batch(folder, 9, batches(folder)[7])
    with pytest.raises(Corrupt, match="batch 9 holds batch 8"):
        start()
    put_batch(folder, 9, b"\xff")
    with pytest.raises(Corrupt, match="batch 9 cannot be decoded"):
        start()


def test_damage_before_the_snapshot_is_for_verify_to_find(folder, written):
    damage(folder, "batches", "position = 2")
    assert hash_of(recovered(folder).state) == written
    found = verdict(folder)
    assert found.faults == [f"{folder / FILE}: batch 2 does not match its checksum"]
    assert (found.batches, found.state_hash) == (1, "")


def test_a_missing_page_of_reports_is_not_skipped(folder, written, start):
    sql(folder, "DELETE FROM pages WHERE stream = 'member:ALFA' AND first = 3")
    assert verdict(folder).faults == ["item 3 of member:ALFA is missing"]
    with pytest.raises(Corrupt, match="item 3 of member:ALFA is missing"):
        start().reports("ALFA")


def test_damaged_reports_and_orders_are_not_served(folder, written, start):
    damage(folder, "pages", "stream = 'member:ALFA' AND first = 1")
    damage(folder, "finished_orders", "number = 1")
    assert verdict(folder).faults == [
        "items 1 to 2 of member:ALFA do not match their checksum",
        "order 1 does not match its checksum",
    ]
    rig = start()
    with pytest.raises(Corrupt, match="item 1 of member:ALFA"):
        rig.reports("ALFA")
    with pytest.raises(Corrupt, match="order 1"):
        rig.order("ALFA", "o2")


def test_verify_notices_a_snapshot_of_another_state(folder, written):
    [(body,)] = sql(folder, "SELECT body FROM snapshots WHERE position = 4")
    body = Snapshot.FromString(body + b"\x10\x63").SerializeToString()  # 99 orders numbered
    sql(folder, "UPDATE snapshots SET body = ?, state_hash = ? WHERE position = 4", body, state_hash(body))
    assert verdict(folder).faults == [
        "the snapshot at batch 4 is not the state that the batches before it give"
    ]


def test_damage_anywhere_in_the_file_gives_the_right_state_or_a_clear_error(folder, written, tmp_path):
    sound, random, outcomes = (folder / FILE).read_bytes(), Random(1), set()
    used = [at for at, byte in enumerate(sound) if byte]
    copy = tmp_path / "copy"
    for at in [*range(0, len(sound), 4096), *random.sample(used, 150)]:
        shutil.rmtree(copy, ignore_errors=True)
        copy.mkdir()
        (copy / FILE).write_bytes(sound[:at] + random.randbytes(8) + sound[at + 8 :])
        for read in (lambda: verdict(copy).state_hash or written, lambda: hash_of(recovered(copy).state)):
            try:
                outcomes.add(read())
            except JournalError:
                outcomes.add("refused")
    assert outcomes == {written, "refused"}


def test_a_truncated_file_is_refused(folder, written, start):
    (folder / FILE).write_bytes((folder / FILE).read_bytes()[:10_000])
    with pytest.raises(Corrupt, match="malformed"):
        start()


def test_files_that_are_not_journals_are_left_alone(folder, start):
    folder.mkdir()
    sql(folder, "CREATE TABLE recipes (name)")
    for content, message in (
        ((folder / FILE).read_bytes(), "is not a journal"),
        (b"text" * 99, "cannot be opened"),
    ):
        (folder / FILE).write_bytes(content)
        with pytest.raises(JournalError, match=message):
            start()
        assert (folder / FILE).read_bytes() == content


def test_a_file_is_not_a_data_folder(folder, start):
    folder.write_text("")
    with pytest.raises(JournalError, match="it is a file"):
        start()


def test_a_journal_without_its_id_is_refused(folder, written, start):
    sql(folder, "DELETE FROM meta")
    with pytest.raises(Corrupt, match="the journal's id is missing"):
        start()


def test_a_later_format_is_left_alone(folder, written, start):
    sql(folder, f"PRAGMA user_version = {FORMAT + 1}")
    before = (folder / FILE).read_bytes()
    with pytest.raises(JournalError, match=f"has format {FORMAT + 1}, from a later release"):
        start()
    assert (folder / FILE).read_bytes() == before


def test_a_batch_with_a_later_field_is_refused(folder, written, start):
    put_batch(folder, 9, batches(folder)[8] + UNKNOWN_FIELD)
    with pytest.raises(JournalError, match="batch 9 was written by a later release"):
        start()


def test_a_snapshot_with_a_later_field_is_refused(folder, written, start):
    body = sql(folder, "SELECT body FROM snapshots WHERE position = 7")[0][0] + UNKNOWN_FIELD
    sql(folder, "UPDATE snapshots SET body = ?, state_hash = ? WHERE position = 7", body, state_hash(body))
    with pytest.raises(JournalError, match="the snapshot at batch 7 was written by a later release"):
        start()


def test_a_folder_in_use_is_refused_until_it_is_free(folder, start):
    rig = start()
    with pytest.raises(JournalError, match="is in use by another server"):
        Store(folder)
    assert verdict(folder).state_hash == rig.hash()
    assert start().store.journal_id == rig.store.journal_id
