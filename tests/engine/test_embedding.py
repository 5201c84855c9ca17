"""The public names, and the records that pass through them. Both builds must behave alike."""

from enum import IntEnum
from pathlib import Path

import pytest

import exchange as x
from exchange.engine.record import Record
from tests.engine.desk import SERIES
from tests.engine.invalid import changed

ORDER = x.NewOrder(order_id="A", series=SERIES, side=x.Side.BUY, size=5, price=x.price("1.15"))


def test_ten_lines_route_an_order():
    engine = x.Engine()
    engine.apply(x.ListSeries(series=SERIES))
    engine.apply(x.AwayQuote(venue="CBOE", series=SERIES, offer=x.price("1.12"), offer_size=10))
    terms = {"side": x.Side.BUY, "size": 5, "price": x.price("1.15"), "routing": x.Routing.FIND}
    engine.apply(x.NewOrder(order_id="A", series=SERIES, **terms))
    assert str(x.dollars(engine.top(SERIES).bid.price)) == "1.11"
    _, route = engine.apply(x.AdvanceClock(to=engine.next_timer()))
    [fill] = engine.apply(x.RouteReply(route_id=route.route_id, fills=[x.Fill(size=5, price=route.price)]))
    assert (type(fill), fill.venue, fill.size, fill.price) == (x.FilledAway, "CBOE", 5, x.price("1.12"))
    assert engine.order("A") is None


def test_every_public_name_exists():
    assert [name for name in x.__all__ if not hasattr(x, name)] == []


def descendants(kind):
    return {each for child in kind.__subclasses__() for each in (child, *descendants(child))}


def test_every_type_that_an_embedder_can_meet_is_public():
    records = {kind for kind in descendants(Record) if kind.__module__.startswith("exchange.engine.")}
    enums = {kind for kind in descendants(IntEnum) if kind.__module__ == x.Side.__module__}
    # Only a server restarts.
    assert {kind.__name__ for kind in records | enums} - set(x.__all__) == {"Restart"}


def test_the_manual_names_every_public_command():
    manual = (Path(__file__).parents[2] / "docs" / "embedding.md").read_text(encoding="utf-8")
    commands = {kind.__name__ for kind in descendants(x.Command)} & set(x.__all__)
    assert [name for name in commands if f"`{name}`" not in manual] == []


def test_the_top_of_an_unknown_series_is_a_key_error():
    with pytest.raises(KeyError):
        x.Engine().top(SERIES)


def test_records_are_equal_by_kind_and_value():
    assert changed(ORDER) == ORDER
    assert changed(ORDER, size=6) != ORDER
    assert ORDER.as_dict() != ORDER
    terms = (0, "", SERIES, "ALFA", "A", 5, x.CancelReason.REQUESTED)
    assert x.Cancelled(*terms) != x.CancelPending(*terms)


def test_equal_records_are_one_member_of_a_set():
    replies = [x.RouteReply(route_id="A.1", fills=[x.Fill(size=size, price=100)]) for size in (1, 1, 2)]
    assert len({ORDER, changed(ORDER), *replies}) == 3


def test_a_record_shows_the_attributes_of_its_base_first():
    event = x.TimerStarted(1, "rule", "series", "ALFA", "A", 2)
    assert (
        repr(event)
        == "TimerStarted(time=1, rule='rule', series='series', member='ALFA', order_id='A', due=2)"
    )
    assert repr(x.Command()) == "Command()"


@pytest.mark.parametrize(
    "make",
    [
        lambda: changed(ORDER, side="buy"),
        lambda: changed(ORDER, side=1),
        lambda: changed(ORDER, price=1.15),
        lambda: changed(ORDER, order_id=None),
        lambda: x.ReplaceOrder(order_id="A", size="5"),
        lambda: x.BulkQuote(quotes=[ORDER]),
        lambda: x.Fill(size=1, price=100),
        x.Command,
        lambda: "buy",
    ],
)
def test_a_value_of_the_wrong_type_is_a_type_error(make):
    # The compiled build raises as the command is made, and the interpreted one as it is applied.
    with pytest.raises(TypeError):
        x.Engine().apply(make())
