"""Finds a member's executions, by way of the reports that told of them."""

from exchange.journal.errors import Corrupt
from exchange.journal.store import Store
from exchange.service.streams import Streams, member_stream
from exchange.v1.reports_pb2 import ExecutionReport


def find_fill(store: Store, streams: Streams, member: str, execution_id: str) -> ExecutionReport | None:
    """Only committed ones are found, since nobody has been told of any other. Raises `Corrupt`."""
    row = store.execution(member, execution_id)
    if row is None:
        return None
    report: ExecutionReport = streams.stored(member_stream(member), row.report - 1)[0]
    if report.execution.execution_id != execution_id:
        raise Corrupt(f"{store.name}: report {row.report} of {member} is not the execution {execution_id}")
    return report
