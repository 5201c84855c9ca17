"""Reports name the cancel or replace that led to them, which is how FIX knows their ClOrdIDs."""

from exchange import price
from tests.service.harness import in_loop, kinds, running


def named(reports):
    return [f"{kind} {each.request_id}".strip() for kind, each in zip(kinds(reports), reports, strict=True)]


@in_loop
async def test_only_the_reports_of_the_changed_order_have_the_requests_id():
    members = {"A": {"firm": "F", "roles": ["member", "drop_copy"]}}
    async with running(members=members) as floor:
        a, b = floor.named("A"), floor.named("B")
        await b.submit("sell", 1, "1.10")
        ref = {"order_id": (await a.submit()).order.order_id}
        await a.ReplaceOrder(order=ref, request_id="r", price=price("1.10"))
        await b.submit("sell", 1, "1.10")
        await a.CancelOrder(order=ref, request_id="c")
        await a.CancelOrder(order=ref, request_id="late")
        told = [each for each in named(await a.reports()) if not each.startswith("BOOKED")]
        assert told == ["ACCEPTED", "REPLACED r", "FILL r", "FILL", "CANCELLED c", "REJECTED late"]
        assert not any(each.request_id for each in await b.reports())
        copy = a.StreamDropCopy(after_sequence=0)
        await copy.read()
        copied = []
        while len(copied) < len(await a.reports()):
            copied += (await copy.read()).reports
        assert named(copied) == named(await a.reports())
