"""A stream of committed reports, as FIX messages."""

from collections.abc import Iterator
from typing import Final

from exchange.engine.prices import format_price
from exchange.engine.terms import RequestKind
from exchange.fix import answers, codes
from exchange.fix.answers import Answer, Names
from exchange.fix.store import Change, FixStore
from exchange.fix.tags import Tag
from exchange.fix.wire import format_time
from exchange.v1 import reports_pb2 as pb
from exchange.v1 import types_pb2 as types

_CANCELS: Final = (pb.REPORT_KIND_CANCELLED, pb.REPORT_KIND_CANCEL_PENDING)
_ON_ORDERS: Final = (types.RESTRICTION_KILL_SWITCH, types.RESTRICTION_MARKET_WIDE_RISK)
_INITIATORS: Final = (types.LIQUIDITY_AGENCY, types.LIQUIDITY_CONTRA)


class Reporter:
    def __init__(self, store: FixStore, stream: str, comp_id: str, with_quotes: bool) -> None:
        self.stream: Final = stream
        self._store: Final = store
        self._comp_id: Final = comp_id
        self._with_quotes: Final = with_quotes

    def translate(self, report: pb.ExecutionReport, following: pb.ExecutionReport | None) -> Iterator[Answer]:
        """Most of routing and resting has no word in FIX, and gives nothing."""
        kind = report.kind
        if report.restriction.restriction in _ON_ORDERS:
            yield _notification(report)
        elif not report.HasField("order"):
            if kind == pb.REPORT_KIND_FILL and self._with_quotes:
                yield self._quote_fill(report)
        elif kind == pb.REPORT_KIND_ACCEPTED:
            yield self._execution_report(report, {Tag.ExecType: "0"})
        elif kind == pb.REPORT_KIND_REJECTED:
            yield from self._rejected(report)
        elif kind == pb.REPORT_KIND_FILL:
            yield self._execution_report(report, self._fill(report))
            yield from self._cancel_overtaken(report)
        elif kind == pb.REPORT_KIND_REPLACED:
            status = (
                "5" if report.order.status == pb.ORDER_STATUS_NEW else codes.STATUSES[report.order.status]
            )
            yield self._execution_report(report, {Tag.ExecType: "5", Tag.OrdStatus: status})
        elif kind in _CANCELS and not _is_half_a_cancel(report, following):
            yield self._execution_report(report, _cancel(report))
        elif kind == pb.REPORT_KIND_ELECTED:
            yield self._execution_report(report, {Tag.ExecType: "D", Tag.Text: "ELECTED"})

    def _execution_report(self, report: pb.ExecutionReport, details: dict[int, str]) -> Answer:
        exec_id = report.execution.execution_id or f"R{report.sequence}"
        details = {**details, Tag.TransactTime: format_time(report.time)}
        return answers.execution_report(
            report.order, self._names(report), exec_id, details, report.execution.legs
        )

    def _names(self, report: pb.ExecutionReport) -> Names:
        """A cancel's id is only on its own reports; a replace's becomes the order's."""
        if report.kind == pb.REPORT_KIND_ACCEPTED:
            return Names(report.order.terms.client_order_id)
        if report.kind in _CANCELS and (cancel := self._in_force(report, RequestKind.CANCEL)):
            return Names(cancel.id, cancel.original)
        replace = self._in_force(report, RequestKind.REPLACE)
        if replace is None:
            return Names(report.order.terms.client_order_id)
        is_answer = report.sequence <= replace.last and report.kind != pb.REPORT_KIND_FILL
        return Names(replace.id, replace.original if is_answer else "")

    def _in_force(self, report: pb.ExecutionReport, kind: RequestKind) -> Change | None:
        return self._store.change_in_force(self.stream, report.order.order_id, report.sequence, int(kind))

    def _rejected(self, report: pb.ExecutionReport) -> Iterator[Answer]:
        order, rejection = report.order, report.rejection
        name = types.RejectReason.Name(rejection.reason).removeprefix("REJECT_REASON_")
        text = f"{name}: {rejection.text}"
        if order.status == pb.ORDER_STATUS_REJECTED:
            code = codes.REJECT_REASONS.get(rejection.reason, codes.OTHER)
            yield self._execution_report(report, answers.rejection(code, text))
        elif change := self._store.change_at(self.stream, order.order_id, report.sequence):
            is_pending = rejection.reason == types.REJECT_REASON_CANCEL_PENDING
            code, is_cancel = (
                codes.ALREADY_PENDING if is_pending else codes.REFUSED,
                change.kind == RequestKind.CANCEL,
            )
            yield answers.cancel_reject(order, Names(change.id, change.original), is_cancel, code, text)

    def _fill(self, report: pb.ExecutionReport) -> dict[int, str]:
        execution, market = report.execution, report.venue or self._comp_id
        liquidity = codes.LIQUIDITY.get(execution.liquidity, "")
        if execution.mechanism in codes.AUCTION_LIQUIDITY:
            liquidity = codes.AUCTION_LIQUIDITY[execution.mechanism][execution.liquidity not in _INITIATORS]
        fields: dict[int, str] = {
            Tag.ExecType: "2" if report.order.filled >= report.order.terms.size else "1",
            Tag.LastShares: str(report.size),
            Tag.LastPx: format_price(report.price),
            Tag.LastMkt: codes.MARKETS.get(market, market),
            Tag.LiquidityIndicator: liquidity,
        }
        if fees := execution.fee + execution.marketing_fee:
            fields |= {Tag.Commission: format_price(fees), Tag.CommType: "3"}
        if report.order.status == pb.ORDER_STATUS_CANCELLED:  # `_cancel_overtaken` is about to say so
            fields[Tag.OrdStatus] = "6"
        return fields

    def _cancel_overtaken(self, fill: pb.ExecutionReport) -> Iterator[Answer]:
        """When the last size away is filled, no cancel follows in the stream, but FIX owes an answer."""
        order = fill.order
        if order.status == pb.ORDER_STATUS_CANCELLED:
            done = pb.ExecutionReport(
                kind=pb.REPORT_KIND_CANCELLED, sequence=fill.sequence, time=fill.time, order=order
            )
            yield self._execution_report(done, {Tag.ExecType: "4"})
        elif order.status == pb.ORDER_STATUS_FILLED and (cancel := self._in_force(fill, RequestKind.CANCEL)):
            names = Names(cancel.id, cancel.original)
            yield answers.cancel_reject(order, names, True, codes.TOO_LATE, "the order was filled first")

    def _quote_fill(self, report: pb.ExecutionReport) -> Answer:
        """It is told as an order of just that size."""
        fill = pb.ExecutionReport()
        fill.CopyFrom(report)
        terms = pb.OrderTerms(series=report.series, side=report.side, size=report.size, price=report.price)
        terms.capacity = types.CAPACITY_MARKET_MAKER
        order = pb.Order(
            order_id=answers.NONE, member=report.member, terms=terms, status=pb.ORDER_STATUS_FILLED
        )
        order.filled, order.filled_value = report.size, report.size * report.price
        fill.order.CopyFrom(order)
        return self._execution_report(fill, self._fill(fill))


def _is_half_a_cancel(report: pb.ExecutionReport, following: pb.ExecutionReport | None) -> bool:
    """What is here is cancelled, and what is away is pending: FIX has one Pending Cancel for both."""
    return (
        following is not None
        and following.kind == pb.REPORT_KIND_CANCEL_PENDING
        and following.order.order_id == report.order.order_id
    )


def _cancel(report: pb.ExecutionReport) -> dict[int, str]:
    exec_type = "D" if report.order.open or report.order.away else "4"
    return {
        Tag.ExecType: "6" if report.kind == pb.REPORT_KIND_CANCEL_PENDING else exec_type,
        Tag.OrdRejReason: codes.NO_OFFER if report.cancel_reason == types.CANCEL_REASON_NO_OFFER else "",
        Tag.Text: types.CancelReason.Name(report.cancel_reason).removeprefix("CANCEL_REASON_"),
    }


def _notification(report: pb.ExecutionReport) -> Answer:
    name = types.Restriction.Name(report.restriction.restriction).removeprefix("RESTRICTION_")
    return "UDC", [
        (Tag.ListUpdateAction, "D" if report.kind == pb.REPORT_KIND_RESTRICTED else "R"),
        (Tag.ClientID, report.member),
        (Tag.TransactTime, format_time(report.time)),
        (Tag.Text, answers.plain(": ".join(filter(None, (name, report.restriction.text))))),
    ]
