"""Every call says which journal it reached, and none acts on another than it was meant for."""

from tests.service.harness import METHODS, Caller, in_loop, running, terms

HEADER = "exchange-journal"


@in_loop
async def test_a_call_that_is_meant_for_another_journal_does_nothing():
    async with running() as floor:
        before = await floor.named("OPS").GetStatus()
        for name in METHODS:
            call = Caller(floor.channel, {HEADER: "another"}).start(name, b"")
            assert (await call.code()).name == "FAILED_PRECONDITION", name
            assert (await call.trailing_metadata())[HEADER] == before.journal_id
        assert await floor.named("OPS").GetStatus() == before


@in_loop
async def test_the_id_that_a_call_is_given_holds_after_a_restart(tmp_path):
    async with running(data=tmp_path) as floor:
        call = floor.named("A").SubmitOrder(terms=terms(client_order_id="x"))
        journal_id = (await call.trailing_metadata())[HEADER]
    async with running(data=tmp_path) as floor:
        caller = Caller(floor.channel, {"exchange-member": "A", HEADER: journal_id})
        assert (await caller.submit(client_order_id="x")).repeated
        for name in (name for name, method in METHODS.items() if method.server_streaming):
            call = caller.start(name, b"")
            assert (await call.initial_metadata())[HEADER] == journal_id, name
            call.cancel()
