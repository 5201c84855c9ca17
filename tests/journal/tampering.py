"""Reads and alters a test's own journal, behind the exchange's back."""

import sqlite3
from contextlib import closing
from zlib import crc32

from exchange.journal.database import FILE
from exchange.journal.recovery import verify
from exchange.journal.store import Store
from exchange.v1.journal_pb2 import Batch


def sql(folder, statement, *values):
    with closing(sqlite3.connect(folder / FILE)) as database, database:
        return database.execute(statement, values).fetchall()


def dump(folder):
    with closing(sqlite3.connect(folder / FILE)) as database:
        return list(database.iterdump())


def damage(folder, table, where="1"):
    """Flip a bit in the body of these rows."""
    for (body,) in sql(folder, f"SELECT body FROM {table} WHERE {where}"):
        flipped = body[:-1] + bytes([body[-1] ^ 1])
        sql(folder, f"UPDATE {table} SET body = ? WHERE body = ? AND {where}", flipped, body)


def batches(folder):
    return [body for (body,) in sql(folder, "SELECT body FROM batches ORDER BY position")]


def put_batch(folder, position, body):
    sql(folder, "UPDATE batches SET checksum = ?, body = ? WHERE position = ?", crc32(body), body, position)


def change_commands(folder, change):
    """The events stay, so today's engine disagrees with them just as it would after a change of rules."""
    for batch in map(Batch.FromString, batches(folder)):
        for entry in batch.entries:
            change(entry.command)
        put_batch(folder, batch.position, batch.SerializeToString())


def verdict(folder):
    with closing(Store(folder, read_only=True)) as store:
        return verify(store)
