"""Crosses, auctions and Complex Orders, through the real server."""

import pytest

from tests.fix.member import CALL, SPREAD, Member, order, told, trading
from tests.service.harness import in_loop, quote

HIGHER = "XYZ350119C00055000"
LEG = "600=XYZ|608=OC|611=20350119|623=1"
REVERSED = f"555=2|654=x|{LEG}|612=55|624=1|654=y|{LEG}|612=50|624=2"


def cross(kind, size, limit="1.05", contra=1, more=""):
    sides = f"552=2|54=1|11=agency|38={size}|204=0|54=2|11=contra|38={size}|204={contra}"
    return f"548=x|9373={kind}|{sides}|40=2|44={limit}|60=<TIME>|{more}"


def multileg(name, limit, legs=SPREAD, size=5):
    return f"11={name}|{legs}|38={size}|40=2|44={limit}|204=1|60=<TIME>"


def fills(messages, *tags):
    return sorted(told([each for each in messages if each[32]], *tags))


async def quoted(floor):
    await floor.named("MM").SubmitQuotes(quotes=[quote(), quote("0.20", "0.30", series=HIGHER)])


@pytest.mark.parametrize(
    ("kind", "size", "contra", "code"),
    [("P", 5, 1, 37), ("F", 50, 1, 35), ("S", 500, 1, 39), ("C", 5, 0, 42), ("Q", 1000, 1, 41)],
)
@pytest.mark.parametrize(
    ("message", "instrument", "limit"),
    [("s", CALL, "1.05"), ("As", SPREAD, "0.80")],
    ids=["single", "complex"],
)
@in_loop
async def test_each_kind_of_cross_trades(kind, size, contra, code, message, instrument, limit):
    async with trading() as (floor, port):
        await quoted(floor)
        demo = await Member().log_on(port)
        heard = await demo.ask(message, f"{instrument}|{cross(kind, size, limit, contra)}")
        assert told(heard[:2], 11, 150, 58) == ["8 agency 0 -", "8 contra 0 -"]
        await floor.named("OPS").advance(1100)
        heard += await demo.news()
        last = {each[11]: each for each in heard}.values()
        assert told(last, 11, 39, 14, 31, 9730) == [
            f"8 {name} 2 {size} {limit} {code}" for name in ("agency", "contra")
        ]


@in_loop
async def test_a_response_is_replaced_and_wins_the_auction():
    async with trading() as (floor, port):
        await quoted(floor)
        demo, other = await Member().log_on(port), await Member("OTHER").log_on(port)
        auction = (await demo.ask("s", f"{CALL}|{cross('P', 5)}"))[0][37]
        response = f"54=2|9370={auction}|9373=P"
        assert told(await other.ask("D", order("r", response)), 150, 9370) == [f"8 0 {auction}"]
        assert told(await other.ask("G", order("s", f"{response}|41=r|44=1.04")), 150, 58) == ["8 5 -"]
        assert told(await demo.ask("F", "11=c|41=agency|60=<TIME>"), 102) == ["9 2"]
        await floor.named("OPS").advance(1100)
        assert told(await other.news(), 11, 150, 31, 9730) == ["8 s 2 1.04 38"]
        assert told(await demo.news(), 11, 150) == ["8 agency 2", "8 contra 4"]


@in_loop
async def test_auto_match_and_the_initiators_share():
    async with trading() as (floor, port):
        await quoted(floor)
        demo = await Member().log_on(port)
        auction = (await demo.ask("s", f"{CALL}|{cross('P', 10, more='9043=2|9044=1.03')}"))[0][37]
        await floor.named("OTHER").submit("sell", 2, "1.03", auction_id=auction)
        await floor.named("OPS").advance(1100)
        assert {"8 contra 2 1.03", "8 contra 6 1.05"} <= set(fills(await demo.news(), 11, 32, 31))
        again = cross("P", 10, more="9204=41").replace("11=", "11=2")
        assert told(await demo.ask("s", f"{CALL}|{again}"), 11, 150) == ["8 2agency 8", "8 2contra 8"]


@in_loop
async def test_a_block_order():
    async with trading() as (floor, port):
        await quoted(floor)
        demo = await Member().log_on(port)
        (accepted,) = await demo.ask("D", order("b", "38=50|9373=B|9904=S Q"))
        await floor.named("OTHER").submit("sell", 30, auction_id=accepted[37])
        await floor.named("OPS").advance(1100)
        assert told(await demo.news(), 150, 14, 9730) == ["8 1 30 32", "8 4 30 -"]


@in_loop
async def test_a_refused_cross_is_rejected_side_by_side():
    async with trading() as (_, port):
        demo = await Member().log_on(port)
        refused = await demo.ask("s", f"{CALL}|{cross('B', 5)}")
        assert told(refused, 11, 54, 103) == ["8 agency 1 11", "8 contra 2 11"]
        assert len({each[17] for each in refused}) == 2
        assert told(await demo.ask("s", f"{CALL}|{cross('P', 5)}".replace("552=2", "552=3")), 371) == [
            "3 552"
        ]


@in_loop
async def test_spreads_written_either_way_round_trade_and_report_their_own_legs():
    async with trading() as (floor, port):
        await quoted(floor)
        demo, other = await Member().log_on(port), await Member("OTHER").log_on(port)
        assert told(await demo.ask("AB", multileg("a", "0.75")), 150, 167, 55, 555) == ["8 0 MLEG XYZ 2"]
        assert told(await demo.ask("AC", "41=a|" + multileg("x", "0.80", REVERSED)), 102) == ["9 2"]
        assert told(await demo.ask("AC", "41=a|" + multileg("b", "0.80", size=7)), 150, 44) == ["8 5 0.80"]
        sold = (await other.ask("AB", multileg("c", "-0.80", REVERSED)))[-1]
        (bought,) = await demo.news()
        assert told([bought, sold], 11, 39, 32, 31, 6) == ["8 b 1 5 0.80 0.8", "8 c 2 5 -0.80 -0.8"]
        legs = [[(leg[612], leg[624], leg[687]) for leg in each.groups[555]] for each in (bought, sold)]
        assert legs == [
            [("50.00", "1", "5"), ("55.00", "2", "5")],
            [("55.00", "1", "5"), ("50.00", "2", "5")],
        ]
        assert told(await demo.ask("F", "11=d|41=b|55=XYZ|60=<TIME>"), 150, 14) == ["8 4 5"]


@in_loop
async def test_a_spread_that_is_sold_legs_into_the_books():
    async with trading() as (floor, port):
        await quoted(floor)
        fill = (await (await Member().log_on(port)).ask("AB", multileg("a", "0.70") + "|54=2"))[-1]
        assert told([fill], 39, 54, 31) == ["8 2 2 0.70"]
        assert [(leg[624], leg[637]) for leg in fill.groups[555]] == [("2", "1.00"), ("1", "0.30")]


@in_loop
async def test_a_qcc_with_stock_is_filled_once_its_stock_is():
    async with trading() as (floor, port):
        await quoted(floor)
        demo = await Member().log_on(port)
        entered = await demo.ask("s", f"{CALL}|{cross('Q', 1000, more='9905=2|9906=100000|9907=50')}")
        assert told(entered, 150, 58) == ["8 0 -", "8 0 -"]
        await floor.named("OPS").advance(1100)
        assert fills(await demo.news(), 11, 39, 151) == ["8 agency 2 0", "8 contra 2 0"]
