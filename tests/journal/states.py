"""A `State` driven directly, with no sequencer or store."""

from exchange.engine.prices import UNBOUNDED
from exchange.journal.capture import capture
from exchange.journal.restore import restore
from exchange.journal.state import State
from exchange.v1.snapshot_pb2 import Snapshot
from tests.journal.graph import attributes


def step(state, command):
    events = state.engine.apply(command)
    for event in events:
        state.fold(event)
    state.ledger.take_finished()
    return events


def begun(flow):
    state = State()
    for command in flow.setup():
        flow.see(step(state, command))
    return state


def copied(state):
    return restore(Snapshot.FromString(capture(state).SerializeToString()))


def records(state):
    orders = state.ledger.orders.values()
    return [{name: getattr(record, name) for name in attributes(record)} for record in orders]


def check_ledger(state):
    """What members are told of their orders is what the engine holds."""
    assert list(state.ledger.orders) == list(state.market.orders)
    for order_id, order in state.market.orders.items():
        record, view = state.ledger.orders[order_id], state.engine.order(order_id).as_dict()
        held = {
            name: view[name] if name in view else getattr(order, name, None) for name in attributes(record)
        }
        held["stamp"] = order.stamp if order.level or order.stop else 0
        shared = [name for name in held if name in view or hasattr(order, name)]
        assert {name: getattr(record, name) for name in shared} == {name: held[name] for name in shared}
        assert record.awaits_election == (order.stop != 0)
        assert not order.stop or record.stop_price == abs(order.stop)
        assert record.is_market() == (order.own_limit == UNBOUNDED)
        waits = order.stop or not order.book.series.is_open() or (record.is_complex() and record.is_market())
        assert record.is_held() == bool(order.open and waits and not order.auction)
        assert record.auction_id == (order.auction.agency.order_id if order.auction else "")
        assert record.settling == 0
        assert order.pending_cancel or record.total() == order.total
        assert state.ledger.by_member[order.member][order_id] is record
    assert sum(map(len, state.ledger.by_member.values())) == len(state.ledger.orders)
