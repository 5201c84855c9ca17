"""An order, a report and a request's outcome, in the bytes that are stored and sent."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import mypyc_attr

from exchange.engine.complex.notation import is_strategy
from exchange.engine.events import Event
from exchange.engine.terms import OrderType
from exchange.journal.ledger import OrderRecord
from exchange.journal.wire import Encoder, Fields
from exchange.service.legs import written
from exchange.v1 import reports_pb2 as pb
from exchange.v1.order_entry_pb2 import Outcome
from exchange.v1.types_pb2 import Rejection

_NOT_AS_GIVEN: Final = ("legs", "series", "order_type", "size", "price", "display_size", "stop_price")
_TERMS: Final = Encoder(pb.OrderTerms.DESCRIPTOR, without=_NOT_AS_GIVEN)
_ORDER: Final = Encoder(pb.Order.DESCRIPTOR)
_REPORT: Final = Encoder(pb.ExecutionReport.DESCRIPTOR)
_REJECTION: Final = Encoder(Rejection.DESCRIPTOR)
_OUTCOME: Final = Encoder(Outcome.DESCRIPTOR)


@mypyc_attr(acyclic=True)
class Report:
    """An `ExecutionReport`, and those of its parts that are wanted again. A part that it lacks is empty."""

    def __init__(self, member: str, body: bytes) -> None:
        self.member: Final = member
        self.body = body  # it has no sequence number until a member's stream takes it
        self.order_id = ""
        self.order = b""
        self.rejection = b""
        self.execution_id = ""  # of a fill

    def name_request(self, request_id: str) -> None:
        if request_id:
            self.body += _REPORT.from_fields({"request_id": request_id})


def report(event: Event, member: str, record: OrderRecord | None, details: Fields) -> Report:
    out, order = BytesWriter(), b""
    _REPORT["time"].put_number(out, event.time)
    _REPORT["member"].put_text(out, member)
    _REPORT["rule"].put_text(out, event.rule)
    if "series" not in details:
        _REPORT["series"].put_text(out, event.series)
    if record is not None:
        order = encode_order(record)
        _REPORT["order"].put_bytes(out, order)
        details["side"] = record.terms.side
        if record.orientation < 0 and "price" in details:
            details["price"] *= -1
    _REPORT.put_fields(out, details)
    made = Report(member, out.getvalue())
    if record is not None:
        made.order_id, made.order = record.terms.order_id, order
    if "rejection" in details:
        made.rejection = _REJECTION.from_fields(details["rejection"])
    elif details["kind"] == pb.REPORT_KIND_FILL:
        made.execution_id = details["execution"]["execution_id"]
    return made


def stored_report(message: pb.ExecutionReport) -> Report:
    made = Report(message.member, message.SerializeToString())
    made.order_id, made.order = message.order.order_id, message.order.SerializeToString()
    made.rejection = message.rejection.SerializeToString()
    return made


def encode_outcome(reports: list[Report], order_id: str, contras: int, repeated: bool) -> bytes:
    """Contra orders are numbered straight after their auctioned order."""
    out = BytesWriter()
    for each in reports:
        if each.rejection:
            _OUTCOME["rejection"].put_bytes(out, each.rejection)
            break
    if order := _latest_order(reports, order_id):
        _OUTCOME["order"].put_bytes(out, order)
    for each in reports:
        _OUTCOME["reports"].put_bytes(out, each.body)
    _OUTCOME["repeated"].put_number(out, int(repeated))
    for at in range(contras):
        _OUTCOME["contras"].put_bytes(out, _latest_order(reports, str(int(order_id) + at + 1)))
    return out.getvalue()


def encode_order(record: OrderRecord) -> bytes:
    """The ledger has a Complex Order's prices in canonical form. The member gets them as it wrote them."""
    out, sign = BytesWriter(), record.orientation
    _ORDER["order_id"].put_text(out, record.terms.order_id)
    _ORDER["member"].put_text(out, record.terms.member)
    _ORDER["terms"].put_bytes(out, _present_terms(record))
    _ORDER["status"].put_number(out, _status(record))
    _ORDER["filled"].put_number(out, record.filled)
    _ORDER["open"].put_number(out, record.open)
    _ORDER["away"].put_number(out, record.away)
    _ORDER["cancelled"].put_number(out, record.cancelled)
    _ORDER["filled_value"].put_number(out, sign * record.filled_value)
    _ORDER["booked_price"].put_number(out, sign * record.booked)
    _ORDER["displayed_price"].put_number(out, sign * record.displayed)
    _ORDER["shown"].put_number(out, record.shown)
    _ORDER["held"].put_number(out, int(record.is_held()))
    _ORDER["awaits_election"].put_number(out, int(record.awaits_election and record.open > 0))
    _ORDER["port"].put(out, record.terms.port)
    return out.getvalue()


def _latest_order(reports: list[Report], order_id: str) -> bytes:
    for each in reversed(reports):
        if order_id and each.order_id == order_id:
            return each.order
    return b""


def _present_terms(record: OrderRecord) -> bytes:
    out, given = BytesWriter(), record.terms
    out.write(_TERMS.from_record(given))
    strategy, order_type = written(given.series) if is_strategy(given.series) else None, given.order_type
    if strategy is not None:
        _TERMS["legs"].put(out, strategy.leg_fields())
    elif record.limit != given.price:
        order_type = OrderType.LIMIT if record.limit else OrderType.MARKET
    _TERMS["series"].put_text(out, given.series if strategy is None else strategy.symbol)
    _TERMS["order_type"].put(out, order_type)
    _TERMS["size"].put_number(out, record.size)
    _TERMS["price"].put_number(out, record.orientation * record.limit)
    _TERMS["display_size"].put_number(out, record.display_size)
    _TERMS["stop_price"].put_number(out, record.stop_price)
    return out.getvalue()


def _status(record: OrderRecord) -> int:
    if record.open or record.away:
        if record.pending_cancel:
            return pb.ORDER_STATUS_PENDING_CANCEL
        return pb.ORDER_STATUS_PARTIALLY_FILLED if record.filled else pb.ORDER_STATUS_NEW
    if record.filled:
        return pb.ORDER_STATUS_FILLED if record.filled >= record.size else pb.ORDER_STATUS_CANCELLED
    return pb.ORDER_STATUS_CANCELLED if record.cancelled else pb.ORDER_STATUS_REJECTED
