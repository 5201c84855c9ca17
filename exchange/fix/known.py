"""What a session knows that its own partition does not: chains of ClOrdIDs, and other partitions' orders.

With it, a message for another partition is judged here and at once, so that only a finished request has to
be sent there, and can be sent again unchanged.
"""

from typing import Final

from exchange.fix.store import Record
from exchange.v1 import reports_pb2 as pb
from exchange.v1.fix_session_pb2 import FixOrder, FixUse
from exchange.v1.types_pb2 import REJECT_REASON_DUPLICATE_ID


def is_open(order: pb.Order | None) -> bool:
    return order is not None and bool(order.open or order.away)


class Known:
    def __init__(self, record: Record) -> None:
        self._record: Final = record

    def use(self, name: str) -> FixUse:
        return self._record.get(FixUse, f"id {name}")

    def chain(self, order_id: str) -> FixOrder:
        return self._record.get(FixOrder, f"order {order_id}")

    def order(self, order_id: str) -> pb.Order | None:
        chain = self.chain(order_id)
        return chain.order if chain.HasField("order") else None

    def order_of(self, name: str) -> pb.Order | None:
        """One that its partition has yet to report has neither an id nor a status."""
        use = self.use(name)
        use = self.use(use.first) if use.first else use
        if use.HasField("terms"):
            return pb.Order(terms=use.terms, open=use.terms.size, awaits_election=bool(use.terms.stop_price))
        return self.order(use.order_id) if use.order_id else None

    def is_used(self, name: str, today: str) -> bool:
        return self.use(name).day == today or bool(self.held_by(name, today))

    def held_by(self, name: str, today: str) -> str:
        """The id of the open order that alone keeps a ClOrdID in use, if there is one."""
        use = self.use(name)
        order = self.order_of(name) if use.day != today and use.WhichOneof("order") else None
        return order.order_id if order is not None and is_open(order) else ""

    def note_order(self, terms: pb.OrderTerms, today: str) -> None:
        self._put_use(terms.client_order_id, FixUse(day=today, terms=terms))

    def note_change(self, name: str, original: str, order: pb.Order, today: str) -> None:
        use = FixUse(day=today, original=original, order_id=order.order_id)
        if not order.order_id:
            use.first = order.terms.client_order_id
        self._put_use(name, use)

    def note_chain(self, order_id: str, chain: FixOrder) -> None:
        self._record.put(f"order {order_id}", chain)

    def forget_order(self, name: str) -> None:
        """Its partition has refused it the name."""
        if self.use(name).HasField("terms"):
            self._put_use(name, FixUse())

    def follow(self, report: pb.ExecutionReport) -> None:
        """Take in a report of another partition."""
        order, name = report.order, report.order.terms.client_order_id
        if report.kind == pb.REPORT_KIND_ACCEPTED:
            self._name(order)
        elif order.status == pb.ORDER_STATUS_REJECTED and self.use(name).HasField("terms"):
            if report.rejection.reason == REJECT_REASON_DUPLICATE_ID:
                self.forget_order(name)
            else:
                self._name(order)
        if order.order_id:
            self._keep(
                order, FixOrder() if report.kind == pb.REPORT_KIND_ACCEPTED else self.chain(order.order_id)
            )

    def learn(self, order: pb.Order) -> None:
        """Take in an order that was looked up. A later one may have its ClOrdID by now."""
        if not self.use(order.terms.client_order_id).WhichOneof("order"):
            self._name(order)
        self._keep(order, self.chain(order.order_id))

    def _name(self, order: pb.Order) -> None:
        if name := order.terms.client_order_id:
            use = self.use(name)
            use.order_id = order.order_id
            self._put_use(name, use)

    def _keep(self, order: pb.Order, chain: FixOrder) -> None:
        chain.order.CopyFrom(order)
        self.note_chain(order.order_id, chain)

    def _put_use(self, name: str, use: FixUse) -> None:
        self._record.put(f"id {name}", use)
