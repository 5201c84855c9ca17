from io import StringIO

from opentelemetry.sdk.trace import ReadableSpan
from opentelemetry.trace import SpanContext
from rich.console import Console

import exchange as x
from exchange.telemetry.tree import draw
from tests.telemetry.desk import TRACE_ID, TRACEPARENT, order, reply


def drawn(spans):
    console = Console(file=StringIO(), width=120, color_system=None)
    console.print(draw(spans))
    return console.file.getvalue().splitlines()


def test_a_routed_order(desk):
    desk.route(traceparent=TRACEPARENT)
    desk.wait(3)
    desk.do(reply("A.1", 2))
    desk.wait(90_000)
    desk.do(x.CancelOrder(order_id="A"))
    assert drawn(desk.spans()[::-1]) == [
        f"trace {TRACE_ID}",
        "└── order A: buy 5 XYZ350119C00050000 at 1.15 FIND → cancelled  +0 for 1.5 min",
        "    ├── match arrival  +0",
        "    │   ├── repriced 5 at 1.12, shown at 1.11  +0  Options 5 §4(a)(iii)(B)(7)",
        "    │   └── exposed 5 at 1.12  +0  Options 5 §4(a)(iii)(B)(7)",
        "    ├── route timer → expired  +0 for 200 ms  Options 5 §4(a)(iii)(B)(7)",
        "    ├── route to CBOE 5 at 1.12 → partly filled  +200 ms for 3 ms  Options 5 §4(a)(iii)(B)(8)",
        "    │   ├── filled away 2 at 1.12  +203 ms  Options 5 §4(a)(ii)",
        "    │   └── returned 3  +203 ms  Options 5 §4(a)(i)",
        "    ├── repriced 3 at 1.15, shown at 1.15  +203 ms  Options 5 §4(a)(i)",
        "    └── cancelled 3 (requested)  +1.5 min",
    ]


def test_an_order_that_still_rests(desk):
    desk.do(order("A"))
    assert drawn(desk.spans())[1:] == [
        "└── match arrival  +0",
        "    └── booked 5 at 1.15  +0  Options 3 §7(b)",
    ]


def test_text_from_members_stays_text(desk):
    desk.do(order("A", series="[/bold]\x1b[2J\n{size}"))
    assert r"[/bold]\x1b[2J\n{size} at 1.15" in drawn(desk.spans())[1]


def test_an_unknown_span_shows_its_attributes():
    span = ReadableSpan(
        "review", SpanContext(1, 1, False), attributes={"exchange.size": 5}, start_time=0, end_time=1500
    )
    assert drawn([span])[1] == "└── review size=5  +0 for 1.5 µs"


def test_no_spans():
    assert drawn([]) == ["no spans"]
