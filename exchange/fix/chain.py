"""An order's ClOrdIDs. The exchange knows it by its first, and FIX by that of its latest replace."""

from typing import Final

from exchange.fix.answers import NONE, Names
from exchange.fix.known import Known, is_open
from exchange.v1 import reports_pb2 as pb
from exchange.v1.fix_session_pb2 import FixNames, FixOrder
from exchange.v1.types_pb2 import CANCEL_REASON_REPLACED, CANCEL_REASON_REQUESTED

CANCELS: Final = (pb.REPORT_KIND_CANCELLED, pb.REPORT_KIND_CANCEL_PENDING)


class Chain:
    """As it stands at one report, which it takes in."""

    def __init__(self, known: Known, report: pb.ExecutionReport, is_copy: bool) -> None:
        has_past = report.order.order_id and report.kind != pb.REPORT_KIND_ACCEPTED
        self._known: Final = known
        self._report: Final = report
        self._links: Final = known.chain(report.order.order_id) if has_past else FixOrder()
        self.request: Final = self._request(is_copy) if report.request_id else None
        """The cancel or replace that led to the report, if the session is to know it by name."""
        if self.request is not None and (link := self._link()) is not None:
            link.id, link.original = self.request
            known.note_chain(report.order.order_id, self._links)

    def names(self, kind: int) -> Names:
        """A cancel's id is only on its own reports; a replace's becomes the order's."""
        if kind in CANCELS and (cancel := self.cancel()):
            return cancel
        replace = self._links.replace
        is_answer = self._report.request_id == replace.id and self._report.kind != pb.REPORT_KIND_FILL
        return Names(self._name(), replace.original if is_answer else "")

    def cancel(self) -> Names | None:
        cancel = self._links.cancel
        return Names(cancel.id, cancel.original) if cancel.id else None

    def order(self) -> pb.Order | None:
        """A request that found its order finished has a report without it."""
        if self._report.HasField("order"):
            return self._report.order
        order = self._known.order_of(self._report.request_id)
        return None if is_open(order) else order

    def _name(self) -> str:
        return self._links.replace.id or self._report.order.terms.client_order_id

    def _request(self, is_copy: bool) -> Names | None:
        """What a member asks for over gRPC is unsolicited to its FIX engine. A drop copy asks for nothing."""
        name, replace = self._report.request_id, self._links.replace
        if not is_copy:
            original = self._known.use(name).original
        elif self._report.HasField("order"):
            original = replace.original if name == replace.id else self._name() or NONE
        else:
            return None
        return Names(name, original) if original else None

    def _link(self) -> FixNames | None:
        """A replace to no more than has been filled shows only as a cancel."""
        kind, reason = self._report.kind, self._report.cancel_reason
        if kind == pb.REPORT_KIND_REPLACED or (kind in CANCELS and reason == CANCEL_REASON_REPLACED):
            return self._links.replace
        return self._links.cancel if kind in CANCELS and reason == CANCEL_REASON_REQUESTED else None
