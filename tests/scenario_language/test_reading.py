import random
from pathlib import Path

import pytest

from exchange import Accepted, Capacity, Rejected, Routing, TimeInForce
from exchange.scenario import ScenarioError, report, run_file, run_text
from exchange.scenario.reader import MAX_BYTES, MAX_SERIES
from exchange.scenario.session import START_TIME

SCENARIOS = Path(__file__).parents[1] / "scenarios"
TWO_SERIES = "series X 2027-01-15 C 50\nseries Y 2027-01-15 P 50\n"


def events(text):
    return [event for step in run_text(text).steps for event in step.events]


@pytest.mark.parametrize(
    "line",
    [
        "BUY A 1000@1.1 find Customer SHOW=5",
        "\tbuy\tA \t1000@1.1000\tshow=5 customer FIND\t",
        "buy A 1,000 @ $1.10 FIND customer show = 5",
        "buy A 1000@1.10 FIND customer show=5#no space",
        "buy\u00a0A 1000@1.10\u200b FIND FIND day customer show=5\r\n",
    ],
)
def test_spellings_of_one_order(line):
    assert events(line) == events("buy A 1000@1.10 FIND customer show=5")


def test_defaults():
    accepted = events("buy a 5@.5")[0]
    assert isinstance(accepted, Accepted)
    order = accepted.order
    assert (order.order_id, order.member, order.price) == ("a", "a", 5000)
    assert (order.capacity, order.routing, order.time_in_force) == (
        Capacity.FIRM,
        Routing.DNR,
        TimeInForce.DAY,
    )
    assert accepted.time == 1_767_625_200 * 10**9


def test_words_that_only_describe_an_order():
    order = events("buy A 1@1 attributable Cancel_On_Disconnect client_id=c traceparent=t GTC")[0].order
    assert (order.attributable, order.cancel_on_disconnect) == (True, True)
    assert (order.client_order_id, order.traceparent, order.time_in_force) == ("c", "t", TimeInForce.GTC)


@pytest.mark.parametrize("duration", ["1.5ms", "1500us", "1500µs", ".0015s", "1.5 MS", "1500000ns"])
def test_durations(duration):
    assert run_text(f"wait {duration}").steps[0].time == START_TIME + 1_500_000


def test_names_may_be_keywords():
    assert run_text("sell buy 1@1\nbuy FIND 1@1 IOC\n>trade 1@1 FIND buy").passed


def test_a_setting_applies_from_its_line():
    text = "away V - 9@1\nbuy A 1@1 FIND\nSET Route-Timer=1S\nbuy B 1@1 FIND\nwait 200ms"
    assert [event.order_id for event in run_text(text).steps[-1].events] == ["A", "A"]


def test_one_listed_series_needs_no_name_and_may_be_listed_late():
    assert events("buy A 1@1\nseries X 2027-01-15 put 52.5")[0].series == "XYZ270115P00052500"


def test_any_line_may_name_its_series():
    lines = ["buy A 2@1", "replace A 1@1", "cancel A", "wait 1s", "routing off", "halt", "open", "set pmm=P"]
    lines += ["luld on", "fast on", "kill A", "reenable A", "reenter M", "fees", "close", "next-day"]
    lines += ["member-limits A", "firm-limits A", "quote-limits M", "closing-only on", "corporate-action"]
    found = events(TWO_SERIES + "".join(f"{line} ON=Y\n" for line in lines))
    assert found[0].series == "XYZ270115P00050000"
    assert not any(isinstance(event, Rejected) for event in found)


@pytest.mark.parametrize(
    ("line", "expectation"),
    [
        ("buy A -5@1.10", "A INVALID_SIZE"),
        ("buy A 5@-1.10", "A Invalid-Price"),
        ("cancel A", "A unknown_order"),
        ("reply CBOE A 1", "A unknown-route"),
        ("overdue CBOE A", "A unknown-route"),
        ("away CBOE - 5@0", "CBOE invalid-price"),
        ("quote MM 1@3.01 -", "MM off-increment"),
        ("access ACME max_size=-1", "ACME"),
        ("member-limits ACME max_orders=-1", "ACME invalid-setting"),
        ("reenable ACME", "ACME"),
        ("bulk MM " + "1@1 1@2|" * 201, "MM too-many-quotes"),
    ],
)
def test_what_the_engine_refuses_is_an_event(line, expectation):
    assert run_text(f"{line}\n> rejected {expectation}").passed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("byu A 5@1", "unknown input 'byu'; did you mean 'buy'?"),
        ("trade 5@1 A B", "an expectation begins with '>'"),
        ("buy 5@1", "the order's id is missing before '5@1'"),
        ("buy A", "the lot is missing; write: buy ID"),
        ("buy A 5", "'5' is not a lot"),
        ("buy A 5.5@1", "'5.5' is not a size"),
        ("buy A 5@1,15", "'1,15' is not a price"),
        ("buy A 5@1.12345", "more than four decimal places"),
        ("buy A 5@1 SERCH", "did you mean 'SRCH'?"),
        ("buy A 5@1 FIND SRCH", "'SRCH' contradicts 'FIND'"),
        ("buy A 5@1 show 2", "'show' needs a value"),
        ("buy A 5@1 on=X", "no series is named 'X'"),
        (f"buy {'A' * 65} 5@1", "longer than 64"),
        ("away CBOE 1@1", "the offer (or '-' for none) is missing"),
        ("wait 200", "'200' is not a duration"),
        ("wait -1s", "'-1s' is not a duration"),
        ("wait 0.5ns", "finer than the clock"),
        ("wait 999999999999h", "at most 3,650 days"),
        ("routing of", "did you mean 'off'?"),
        ("close now", "'now' is one word too many"),
        ("buy A 5@1 alo=yes", "'yes' is not cancel or reprice"),
        ("buy A 5@1 GTC GTD=2026-02-02", "contradicts 'GTC'"),
        ("luld", "on, off or straddle is missing"),
        ("halt class=ABC", "'ABC' is not a listed class"),
        ("next-day 2026-01-05", "must be after the business date"),
        ("next-day 9999-12-31", "at most 3,650 days"),
        ("date 9999-12-31\nnext-day", "must be after the business date"),
        ("fees taker", "'taker' is not a price"),
        ("allocate A 5", "the account is missing"),
        ("quote-limits MM delta=1.5", "'1.5' is not a whole number"),
        ("set extra_imbalances=3", "0 to 2"),
        ("open\n> no bbo", "'bbo' is not a kind of event"),
        ("set", "the setting is missing"),
        ("set tick=nickel", "did you mean 'ticks='?"),
        ("set ticks=nickle", "did you mean 'nickel'?"),
        ("set route_timer=2s", "1 s"),
        ("buy A 1@1\nset ticks=nickel", "cannot change"),
        ("series X 2027-02-30 C 50", "is not a date"),
        ("series X 2027-01-15 C 0", "does not fit an OSI symbol"),
        (TWO_SERIES + "series Z 2027-01-15 C 50", "'X' is already listed"),
        (TWO_SERIES + "buy A 1@1", "end the line in on=NAME; choose from X, Y"),
        (TWO_SERIES + "> bbo - -", "end the line in on=NAME"),
        (TWO_SERIES + "buy A 1@1 on=X on=Y", "more than one on="),
        ("".join(f"series S{n} 2027-01-15 C {n + 1}\n" for n in range(MAX_SERIES + 1)), "at most 250"),
        ("> bbo - -", "must follow the input"),
        ("open\n>", "unknown expectation ''"),
        ("open\n> routed A V 1@1", "did you mean 'route'?"),
        ("open\n> rejected A off-incremnt", "did you mean 'off-increment'?"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_gives_file_line_and_cause(text, cause):
    with pytest.raises(ScenarioError) as caught:
        run_text("# first\n\n" + text, source="f")
    assert str(caught.value).startswith(f"f:{len(text.splitlines()) + 2}: ")
    assert cause in caught.value.cause


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "a.scenario"
    path.write_bytes("buy A 5@1.10  # §7(b)\r\n> bbo 5@1.10 –\r\n".encode(encoding))
    outcome = run_file(path)
    assert (outcome.checked, outcome.passed) == (True, True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"# only this", "no input"), (b"\x01\x02", "binary"), (b" " * (MAX_BYTES + 1), "limit")],
    ids=["empty", "binary", "large"],
)
def test_files_that_hold_no_scenario(tmp_path, content, cause):
    path = tmp_path / "a.scenario"
    path.write_bytes(content)
    with pytest.raises(ScenarioError) as caught:
        run_file(path)
    assert cause in caught.value.cause


def test_a_damaged_scenario_runs_or_names_its_line():
    texts = [path.read_text(encoding="utf-8") for path in sorted(SCENARIOS.rglob("*.scenario"))]
    lines = [[line.split() for line in text.splitlines() if not line.startswith("#")] for text in texts]
    stock = [word for file in lines for line in file for word in line]
    stock += ["", "@", "=", "on=", "|", "1@", "@1", "0@0", "9" * 18, "9" * 5000, "1@" + "9" * 14, "٣@1"] * 40
    chance = random.Random(1)
    ran = 0
    for _ in range(1500):
        file = [list(line) for line in chance.choice(lines) if line]
        line = chance.choice(file)
        at = chance.randrange(len(line) + 1)
        line[at : at + chance.randrange(2)] = [chance.choice(stock)]
        try:
            outcome = run_text("\n".join(" ".join(line) for line in file))
        except ScenarioError as error:
            named = error.line
        else:
            ran += 1
            named = len([*report.timeline(outcome), *report.failures(outcome), *report.json_lines(outcome)])
        assert named > 0
    assert ran > 100
