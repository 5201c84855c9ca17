"""Whatever a seeded day does to an order, its FIX reports are valid and add up."""

from collections import Counter
from decimal import Decimal

import pytest

from exchange.fix.dictionary import DICTIONARY
from exchange.fix.reports import Reporter
from exchange.fix.store import Record
from exchange.fix.validation import validate
from exchange.fix.wire import Frame, join, split
from exchange.service.cluster.partitions import Partitions
from exchange.service.streams import member_stream
from tests.engine.flow import Flow
from tests.service.harness import in_loop
from tests.service.test_feed_flow import Bench

HEADER = [(49, "ISE"), (56, "DEMO"), (34, "1"), (52, "20260105-15:00:00")]


def messages_of(streams, member):
    stream, reports = member_stream(member), []
    while len(reports) < streams.last(stream):
        reports += streams.stored(stream, len(reports))
    reporter = Reporter(Record(member, lambda key: b""), Partitions([], 0), "ISE", is_copy=True)
    for _, told in reporter.translate(0, reports):
        for kind, fields in told:
            yield validate(Frame("FIX.4.2", split(join([(35, kind), *HEADER, *fields])), 0), DICTIONARY)


def check_order(reports):
    filled = value = 0
    assert reports[0][150] in ("0", "8")
    for report in reports:
        filled += int(report[32] or 0)
        value += int(report[32] or 0) * Decimal(report[31] or 0)
        assert int(report[14]) == filled
        assert abs(Decimal(report[6]) - Decimal(value) / (filled or 1)) < Decimal("0.000001")
        assert (report[39] in ("2", "4", "8")) == (report is reports[-1] and report[151] == "0"), reports


@pytest.mark.parametrize("seed", range(6))
@in_loop
async def test_the_reports_of_a_seeded_day(seed, tmp_path):
    flow, members, kinds = Flow(seed), set(), Counter()
    with Bench(tmp_path, flow) as bench:
        bench.start()
        bench.sequencer.on_commit.append(lambda draft: members.update(draft.pages))
        for command in flow.setup():
            await bench.apply(command)
        for _ in range(400):
            await bench.apply(flow.next())
        for member in [each.partition(":")[2] for each in members if each.startswith("member:")]:
            reports = [each for each in messages_of(bench.sequencer.streams, member) if each[35] == "8"]
            assert len({each[17] for each in reports}) == len(reports)
            kinds.update(each[150] for each in reports)
            for order_id in {each[37] for each in reports} - {"NONE"}:
                own = [each for each in reports if each[37] == order_id]
                check_order(own)
                is_open = order_id in bench.state.ledger.orders
                assert (own[-1][151] != "0") == is_open
    assert kinds.keys() >= {"0", "4", "8"}
