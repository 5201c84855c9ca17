"""Partitions look into every request before it is checked, and pass some on. No input may upset that."""

import grpc
import pytest

from tests.partitions.rig import cluster_settings, partitioned
from tests.service.harness import CALL, METHODS, PUT, in_loop
from tests.service.test_odd_input import BUSY, CODES, Inventor

CLASSES = {"XYZ": {"series": [CALL, PUT]}, "ABC": {"series": ["ABC350119C00050000"]}}


@pytest.mark.parametrize("seed", range(2))
@in_loop
async def test_no_input_stops_a_partition_or_fails_a_call(seed, caplog):
    inventor, tables = Inventor(seed), cluster_settings(2)["partitions"]
    tables = [table | {"underlyings": [root]} for table, root in zip(tables, CLASSES, strict=True)]
    names = [name for name in [*METHODS, *BUSY] if name != "ConnectVenue"] * 6
    inventor.random.shuffle(names)
    async with partitioned(partitions=tables, classes=CLASSES) as floors:
        for name in names:
            request = inventor.request(name)
            try:
                await floors[inventor.random.randrange(2)].named("A").attempt(name, request)
            except grpc.aio.AioRpcError as error:
                assert error.code().name in CODES, f"{name}: {error.details()}\n{request}"  # noqa: PT017
        assert [floors[at].server.exchange.sequencer.failure for at in range(2)] == ["", ""]
    assert not [record for record in caplog.records if record.exc_info]
