"""Our encoder against protobuf's own, on random messages of each kind that it writes."""

from random import Random

import pytest

from exchange.journal.wire import Encoder
from exchange.service.feeds.items import PAGES
from exchange.v1 import events_pb2, journal_pb2, order_entry_pb2, reports_pb2

ROOTS = [
    journal_pb2.Batch,
    journal_pb2.ReportPage,
    events_pb2.Event,
    order_entry_pb2.StreamBatchesResponse,
    *PAGES.values(),
]
EDGES = [0, 1, 127, 128, 16_383, 16_384, 2**31 - 1]


def value(field, random):
    if field.message_type:
        return fields(field.message_type, random)
    if field.type == field.TYPE_STRING:
        return random.choice(["", "a", "§é\U0001f600", "x" * 300])
    if field.type == field.TYPE_BOOL:
        return random.random() < 0.5
    wider = {
        field.TYPE_INT32: [-1, -(2**31)],
        field.TYPE_INT64: [-1, -129, -(2**63), 2**62, 2**63 - 1],
        field.TYPE_UINT64: [2**63 - 1],
    }
    return random.choice(EDGES + wider.get(field.type, []))


def fields(descriptor, random):
    cases = {each.name: random.choice(each.fields) for each in descriptor.oneofs}
    return {
        field.name: [value(field, random) for _ in range(random.randrange(3))]
        if field.is_repeated
        else value(field, random)
        for _, field in sorted(descriptor.fields_by_number.items())
        if (not field.containing_oneof or cases[field.containing_oneof.name] is field)
        and random.random() < 0.8
    }


@pytest.mark.parametrize("kind", ROOTS, ids=lambda kind: kind.__name__)
def test_the_bytes_are_protobufs(kind):
    encoder, random = Encoder(kind.DESCRIPTOR), Random(1)
    for _ in range(200):
        given = fields(kind.DESCRIPTOR, random)
        assert encoder.from_fields(given) == kind(**given).SerializeToString()


@pytest.mark.parametrize(
    "given", [{"size": 2**31}, {"size": -(2**31) - 1}, {"sequence": -1}, {"price": 2**63}]
)
def test_a_number_that_would_be_read_as_another_is_refused(given):
    with pytest.raises((ValueError, OverflowError)):
        Encoder(reports_pb2.ExecutionReport.DESCRIPTOR).from_fields(given)


@pytest.mark.parametrize("page", [journal_pb2.ReportPage, *PAGES.values()])
def test_all_pages_number_their_items_alike(page):
    items = page.DESCRIPTOR.fields_by_name["items"]
    assert (items.number, items.message_type.fields_by_name["sequence"].number) == (1, 1)
