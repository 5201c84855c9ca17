"""Single-leg orders, through the real server."""

import random

import pytest

from exchange import price
from exchange.fix.dictionary import DICTIONARY
from exchange.v1 import types_pb2
from tests.fix.member import CALL, SPREAD, Member, order, told, trading
from tests.service.harness import CALL as SERIES
from tests.service.harness import in_loop, quote

STATE = (11, 41, 150, 39, 14, 151)


def cancel(name, original):
    return f"11={name}|41={original}|60=<TIME>"


def slow_venue(**options):
    return {"CBOE": {"options": {"latency": "50ms", "jitter": "0ms", **options}}}


@in_loop
async def test_an_order_is_filled_replaced_and_cancelled_under_its_chain_of_ids():
    async with trading(fees={"rates": [{"per_contract": "0.25"}]}) as (floor, port):
        demo = await Member().log_on(port)
        assert told(await demo.ask("D", order("a")), *STATE, 37, 55, 541, 201, 202) == [
            "8 a - 0 0 0 5 1 XYZ 20350119 1 50.00"
        ]
        assert told(await demo.ask("G", order("b", "41=a|38=9")), *STATE) == ["8 b a 5 5 0 9"]
        await floor.named("OTHER").submit("sell", 2)
        assert told(await demo.news(), *STATE, 32, 31, 30, 9730, 12) == ["8 b - 1 1 2 7 2 1.05 I 1 0.50"]
        await floor.named("OTHER").submit("sell", 1, "1.07")
        replaced = await demo.ask("G", order("c", "41=b|38=9|44=1.07"))
        assert told(replaced, *STATE, 6) == ["8 c b 5 1 2 7 1.05", "8 c - 1 1 3 6 1.056667"]
        assert told(await demo.ask("F", cancel("d", "c")), *STATE, 37) == ["8 d c 4 4 3 0 1"]
        assert told(await demo.ask("F", cancel("e", "c")), 11, 41, 39, 102, 434) == ["9 e c 4 0 1"]
        assert told(await demo.ask("F", cancel("f", "nothing")), 37, 39, 102) == ["9 NONE 8 1"]


@in_loop
async def test_messages_sent_together_are_answered_in_order():
    async with trading() as (_, port):
        demo = await Member().log_on(port)
        demo.send("D", order("a"))
        demo.send("D", order("b", "38=1.5"))
        demo.send("G", order("c", "41=a|38=4"))
        demo.send("D", order("d", "999=1"))
        demo.send("F", cancel("e", "c"))
        demo.send("F", cancel("f", "c"))
        assert told(await demo.news(), 11, 150) == ["8 a 0", "8 b 8", "8 c 5", "3 - -", "8 e 4", "9 f -"]


@pytest.mark.parametrize(
    ("size", "options", "expected"),
    [
        (30, {}, ["8 a - 1 6 10 0 C 10", "8 b a 4 4 10 0 - -"]),
        (10, {}, ["8 a - 2 2 10 0 C 10", "9 b a - 2 - - - -"]),
        (30, {"fade": 1.0}, ["8 b a 4 4 0 0 - -"]),
    ],
)
@in_loop
async def test_a_cancel_is_pending_while_size_is_away(size, options, expected):
    async with trading(venues=slow_venue(size=10, **options)) as (floor, port):
        demo = await Member().log_on(port)
        await floor.named("OPS").advance(100)
        assert told(await demo.ask("D", order("a", f"38={size}|44=1.15|847=FIND")), 150) == ["8 0"]
        await floor.named("OPS").advance(210)
        assert told(await demo.ask("F", cancel("b", "a")), *STATE) == ["8 b a 6 6 0 10"]
        assert told(await demo.ask("F", cancel("c", "a")), 11, 39, 102) == ["9 c 6 3"]
        await floor.named("OPS").advance(200)
        assert told(await demo.news(), *STATE, 30, 9730) == expected


@pytest.mark.parametrize(
    ("tags", "terms"),
    [
        ("541=|200=203501|205=19|55=xyz|202=50.000|38=5.0", {"series": SERIES, "size": 5}),
        ("59=6|432=20341231", {"time_in_force": types_pb2.TIME_IN_FORCE_GTD, "expire_date": "2034-12-31"}),
        ("59=3|18=f G", {"iso": True, "all_or_none": True}),
        ("40=4|99=1.03", {"stop_price": price("1.03"), "price": price("1.05")}),
        ("40=3|99=1.03|44=", {"stop_price": price("1.03"), "order_type": types_pb2.ORDER_TYPE_MARKET}),
        (
            "847=SRCH|204=0",
            {"routing": types_pb2.ROUTING_SRCH, "capacity": types_pb2.CAPACITY_PRIORITY_CUSTOMER},
        ),
        ("847=POST|9902=Y|9901=Y", {"add_liquidity": types_pb2.POST_ONLY_REPRICE, "attributable": True}),
        (
            "111=3|1083=1|8020=1",
            {"display_size": 3, "refresh": types_pb2.REFRESH_ANY_EXECUTION, "refresh_range": 1},
        ),
        (
            "1=Müller|439=G|440=C|77=C|7901=mm",
            {"account": "Müller", "give_up": "G", "cmta": "C", "preferred": "MM"},
        ),
    ],
)
@in_loop
async def test_tags_become_the_same_terms_as_over_grpc(tags, terms):
    async with trading(members={"DEMO": {"port": "otto"}}) as (floor, port):
        demo = await Member().log_on(port)
        assert told(await demo.ask("D", order("a", tags)), 150, 58)[0] == "8 0 -"
        entered = (await floor.named("DEMO").GetOrder(order={"client_order_id": "a"})).order
        assert {name: getattr(entered.terms, name) for name in terms} == terms
        assert entered.port == types_pb2.PORT_FIX
        if entered.open:  # a replace repeats them all
            assert told(await demo.ask("G", order("b", f"{tags}|41=a|38=6")), 150, 58) == ["8 5 -"]


@pytest.mark.parametrize(
    ("tags", "reason", "words"),
    [
        ("202=51", "1", "UNKNOWN_SERIES"),
        ("55=not a root", "1", "no series"),
        ("541=", "1", "MaturityDate"),
        ("38=0", "13", "INVALID_SIZE"),
        ("38=99999999999", "13", "OrderQty"),
        ("38=10001", "3", "SIZE_LIMITATION"),
        ("44=", "99", "needs a Price"),
        ("44=1.00001", "99", "four decimal places"),
        ("99=1.00", "11", "StopPx"),
        ("18=f", "11", "CONFLICTING_TERMS"),
        ("9373=P", "11", "needs a cross"),
        (f"1={'x' * 65}", "99", "the limit is 64"),
    ],
)
@in_loop
async def test_a_bad_order_is_rejected_with_its_cause(tags, reason, words):
    async with trading() as (floor, port):
        (report,) = await (await Member().log_on(port)).ask("D", order("a", tags))
        assert told([report], 11, 150, 39, 151, 103) == [f"8 a 8 8 0 {reason}"]
        assert words in report[58]
        assert not (await floor.named("DEMO").ListOrders()).orders


@in_loop
async def test_an_id_is_used_once_and_a_possible_resend_gets_the_status():
    async with trading() as (floor, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a"))
        await demo.ask("G", order("b", "41=a|38=6"))
        assert told(await demo.ask("D", order("a")), 150, 39, 103) == ["8 8 0 6"]
        assert told(await demo.ask("D", order("b")), 150, 39, 103) == ["8 8 0 6"]
        assert told(await demo.ask("F", cancel("a", "b")), 39, 102) == ["9 0 2"]
        assert told(await demo.ask("D", "97=Y|" + order("a")), 20, 39, 151) == ["8 3 0 6"]
        assert told(await demo.ask("D", "97=Y|" + order("new")), 20, 39, 151) == ["8 0 0 5"]
        assert len((await floor.named("DEMO").ListOrders(include_finished=True)).orders) == 2


@in_loop
async def test_a_replace_that_is_refused_does_not_rename_the_order():
    async with trading() as (_, port):
        demo, other = await Member().log_on(port), await Member("OTHER").log_on(port)
        await demo.ask("D", order("a"))
        for name, tags in enumerate(["54=2", "59=1", "202=55", "204=0", "847=FIND", "44=0"]):
            assert told(await demo.ask("G", order(name, f"41=a|{tags}")), 41, 39, 102, 434) == ["9 a 0 2 2"]
        assert told(await other.ask("F", cancel("x", "a") + "|37=1"), 37, 102) == ["9 NONE 1"]
        failed = await demo.ask("G", order("b", "41=a|38=20000"))
        assert told(failed, 11, 41, 150) == ["9 b a -", "8 a - 4"]


@in_loop
async def test_the_kill_switch():
    async with trading() as (floor, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a"))
        killed = await demo.ask("UDA", "1770=k")
        assert sorted(told(killed, 150, 1324, 1770, 1882)) == ["8 4 - - -", "UDB - - k 0", "UDC - D - -"]
        assert "KILL_SWITCH" in (await demo.ask("D", order("b")))[0][58]
        await floor.named("OPS").ReenableMember(name="DEMO")
        assert told(await demo.news(), 1324) == ["UDC R"]


@in_loop
async def test_the_drop_copy_has_the_whole_firm_and_takes_no_orders():
    roles = {"A": ["member"], "MM": ["market_maker"], "BACK": ["drop_copy"]}
    members = {name: {"roles": each, "firm": "F", "classes": ["*"]} for name, each in roles.items()}
    async with trading(members=members) as (floor, port):
        copy, a = await Member("BACK", "ISE-DROP").log_on(port), await Member("A").log_on(port)
        await floor.named("OTHER").submit("buy", 1, "0.50")
        await floor.named("MM").SubmitQuotes(quotes=[quote()])
        await a.ask("D", order("a"))
        await a.ask("G", order("b", "41=a|44=1.10"))
        seen = told(await copy.news(), 109, 11, 41, 150, 32)
        assert seen == ["8 A a - 0 -", "8 A b a 5 -", "8 A b - 2 5", "8 MM - - 2 5"]
        assert told(await copy.ask("D", order("c")), 372, 380) == ["j D 3"]


@in_loop
async def test_odd_values_in_any_tag_get_an_answer_and_leave_the_market_trading():
    odd = [
        "0",
        "-1",
        "1",
        "2",
        "Y",
        "B",
        "P",
        "2147483648",
        "99999999999999",
        "-99999999999999.9999",
        ".5",
        "é",
    ]
    odd += ["00010101", "99991231", "x" * 3000, "\x7f", "+1:X", "ES", " "]
    cross = "9373=P|552=2|54=1|11=@|38=5|204=0|54=2|11=@c|38=5|204=1|40=2|44=1.05|60=<TIME>"
    multileg = f"11=@|{SPREAD}|38=1|40=2|44=0.5|204=1|60=<TIME>"
    bodies = {"D": order("@"), "G": order("@", "41=a"), "F": cancel("@", "a"), "s": f"{CALL}|{cross}"}
    bodies |= {"AB": multileg, "AC": f"41=m|{multileg}", "As": f"{SPREAD}|{cross}", "UDA": "1770=k"}
    chance = random.Random(1)
    async with trading() as (floor, port):
        demo = await Member().log_on(port)
        await demo.ask("D", order("a"))
        await demo.ask("AB", multileg.replace("@", "m"))
        for number in range(1000):
            kind = chance.choice(list(bodies)[: 7 if number < 990 else 8])
            fields = bodies[kind].replace("@", f"n{number}").split("|")
            at, tag = chance.randrange(len(fields)), chance.choice(list(DICTIONARY.messages[kind].layout))
            if chance.random() < 0.5:
                fields[at] = f"{fields[at].partition('=')[0]}={chance.choice(odd)}"
            else:
                fields.append(f"{tag:d}={chance.choice([*DICTIONARY.forms[tag].values] or odd)}")
            assert await demo.ask(kind, "|".join(fields)), fields
        assert not demo.wire.closed
        assert not floor.server.exchange.sequencer.failure
