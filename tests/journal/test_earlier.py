"""A later release adds a field. To it, today's data is data with that field stripped."""

from copy import deepcopy

import pytest

import exchange as x
from exchange.engine.market import Market
from exchange.engine.series import OptionClass
from exchange.journal.capture import write_class
from exchange.journal.codec import COMMANDS, EVENTS, builder, engine_class
from exchange.journal.earlier import agrees
from exchange.journal.recovery import recover, verify
from exchange.journal.restore import restore
from exchange.v1.commands_pb2 import Command
from exchange.v1.events_pb2 import Event
from exchange.v1.snapshot_pb2 import Snapshot
from tests.engine.flow import Flow
from tests.journal.recording import Recording
from tests.journal.requests import ABC
from tests.journal.rig import hash_of
from tests.journal.states import records

FAULT = "is not the state that the batches before it give"


def fields_of(outer):
    return [field for message in outer.DESCRIPTOR.nested_types for field in message.fields]


def strip(message, *names):
    """Clear these fields, each named as `Message.field`, at any depth. Gives how many were there."""
    count = 0
    for field, value in message.ListFields():
        if f"{message.DESCRIPTOR.name}.{field.name}" in names:
            message.ClearField(field.name)
            count += 1
        elif field.message_type:
            count += sum(strip(each, *names) for each in (value if field.is_repeated else [value]))
    return count


def with_fees(steps):
    flow, fees = Flow(1), x.SetFees(rates=[x.FeeRate(per_contract=500)])
    recording = Recording().follow(flow, 0)
    for command in (fees, x.SetMemberLimits(member="ALFA", max_orders=1000)):
        recording.apply(command)
    return flow, recording.follow(flow, steps)


def test_every_single_value_says_whether_it_is_there():
    fields = [*Snapshot.DESCRIPTOR.fields, *fields_of(Snapshot), *fields_of(Event)]
    assert [field.full_name for field in fields if not (field.has_presence or field.is_repeated)] == []


@pytest.mark.parametrize("message", [*Command.DESCRIPTOR.nested_types], ids=lambda message: message.name)
def test_a_command_that_lacks_a_field_has_the_default(message):
    stored = getattr(Command, message.name)(**{each.name: 1 for each in message.fields if each.enum_type})
    for field in message.fields:
        stripped = deepcopy(stored)
        stripped.ClearField(field.name)
        others = builder(message)(stored).as_dict()
        del others[field.name]
        try:
            expected = engine_class(message.name)(**others)
        except TypeError:  # it has no default, so no release was without it
            continue
        assert builder(message)(stripped) == expected, f"{field.name} must be optional"


UNSET = {
    "imbalance": ["side"],
    "trade": ["mechanism"],
    "spread_trade": ["mechanism"],
    "auction_started": ["side", "price", "size"],
}


@pytest.mark.parametrize("field", [*Event.DESCRIPTOR.fields], ids=lambda field: field.name)
def test_an_event_can_be_read_whatever_it_lacks(field):
    event = EVENTS.read(Event(**{field.name: {}}))
    assert [name for name, value in event.as_dict().items() if value is None] == UNSET.get(field.name, [])
    assert EVENTS.read(Event.FromString(EVENTS.encode(event))) == event


def test_a_snapshot_that_lacks_settings_has_the_engines_defaults():
    settings = x.DefineClass(root="ABC", increments="nickel", max_size=5, pro_rata=list(x.ProRata)[-1])
    halted = [x.SetSession(session=x.Session.PREOPEN), x.SetRouting(on=False), x.Halt(root="ABC")]
    snapshot = Recording([settings, x.ListSeries(series=ABC), *halted]).take_snapshot()
    names = [f"OptionClass.{each.name}" for each in Snapshot.OptionClass.DESCRIPTOR.fields[1:]]
    strip(snapshot, *names, "Snapshot.session", "Snapshot.routing_on", "Series.state")
    market = restore(snapshot).market
    assert write_class(market.classes["ABC"]) == write_class(OptionClass("ABC"))
    assert (market.session, market.routing_on) == (Market().session, True)
    assert market.series[ABC].is_open()


def test_a_setting_of_zero_is_not_taken_for_absent():
    settings = x.DefineClass(root="ABC", price_protection=False, extra_imbalances=0)
    options = restore(Recording([settings]).take_snapshot()).market.classes["ABC"]
    assert (options.price_protection, options.extra_imbalances) == (False, 0)


def test_quotes_and_venues_that_lack_a_field_have_the_defaults():
    quote = x.Quote(member="MM1", series=ABC, bid=100, bid_size=1, post_only=x.PostOnly.CANCEL)
    away = [x.AwayQuote(venue="BOX", series=ABC, firm=False), x.SetVenue(venue="BOX", routable=False)]
    snapshot = Recording([x.ListSeries(series=ABC), quote, *away]).take_snapshot()
    assert strip(snapshot, "QuoteSide.post_only", "Venue.routable", "AwayOffer.firm") == 4
    market = restore(snapshot).market
    book = market.series[ABC].bids
    (offer,) = book.away.offers
    assert (book.quotes["MM1"].post_only, offer.venue.routable, offer.firm) == (x.PostOnly.OFF, True, True)


@pytest.mark.parametrize(
    "names",
    [
        ("Party.fee", "Party.liquidity"),
        ("Rejected.reason", "Exposed.price", "TimerStarted.due", "Withdrawn.size", "Quoted.quote"),
        ("NewOrder.refresh", "NewOrder.account"),
    ],
    ids=lambda names: names[0],
)
def test_events_that_lack_fields_are_no_difference(names):
    class Earlier(Recording):
        def apply(self, command):
            """An earlier release could not have been given what its commands had no field for."""
            try:
                stored = Command.FromString(COMMANDS.encode(command))
            except ValueError:
                return []
            strip(stored, *names)
            return super().apply(COMMANDS.read(stored))

    recording = Earlier([x.SetFees(rates=[x.FeeRate(per_contract=500)])])
    for command in (flow := Flow(1)).setup():
        flow.see(recording.apply(command))
    assert sum(strip(batch, *names) for batch in recording.follow(flow, 200).batches)
    recovery = recover(recording)
    assert (recovery.notices, records(recovery.state)) == ([], records(recording.state))


def test_a_zero_that_was_written_is_a_difference():
    fees = x.SetFees(rates=[x.FeeRate(per_contract=100)])
    orders = [x.NewOrder(order_id=side.name, series=ABC, side=side, size=1, price=10_000) for side in x.Side]
    recording = Recording([fees, x.ListSeries(series=ABC), *orders])
    assert not recover(recording).rebuilt
    (trade,) = [event.trade for event in recording.entries()[-1].events if event.HasField("trade")]
    trade.buyer.fee = 0
    assert recover(recording).rebuilt


def test_a_snapshot_that_lacks_any_one_field_agrees_with_the_whole():
    whole = with_fees(100)[1].take_snapshot()
    kinds = Snapshot.Timer.DESCRIPTOR.oneofs_by_name["kind"].fields
    for field in {*Snapshot.DESCRIPTOR.fields, *fields_of(Snapshot)}.difference(kinds):
        strip(stripped := deepcopy(whole), f"{field.containing_type.name}.{field.name}")
        assert agrees(stripped, whole, set(whole.containers) - {field.full_name}), field.full_name


def test_verify_goes_on_from_an_earlier_snapshot_as_the_server_did():
    flow, recording = with_fees(100)
    earlier = recording.take_snapshot()
    assert strip(earlier, "OptionClass.opening_range", "Order.dnr_today", "MemberRisk.windows")
    earlier.containers.remove("exchange.v1.Snapshot.MemberRisk.windows")
    recording.state = recover(recording).state
    recording.follow(flow, 5).take_snapshot()
    found = verify(recording)
    assert (found.faults, found.notices, found.state_hash) == ([], [], hash_of(recording.state))


@pytest.mark.parametrize(
    "change",
    [
        lambda snapshot: setattr(snapshot.classes[0], "max_size", 0),
        lambda snapshot: snapshot.ClearField("orders"),
        lambda snapshot: snapshot.ClearField("fees"),
        lambda snapshot: snapshot.orders.pop(),
    ],
    ids=["a zero", "an empty list", "no message", "a shorter list"],
)
def test_verify_still_faults_an_earlier_snapshot_of_another_state(change):
    _, recording = with_fees(100)
    snapshot = recording.take_snapshot()
    strip(snapshot, "OptionClass.seed")
    assert verify(recording).faults == []
    change(snapshot)
    (fault,) = verify(recording).faults
    assert fault.endswith(FAULT)
