"""A stream of committed reports, as FIX messages."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Final

from exchange.engine.prices import format_price
from exchange.fix import answers, codes
from exchange.fix.answers import Answer
from exchange.fix.chain import CANCELS, Chain
from exchange.fix.known import Known
from exchange.fix.replies import why_unchanged
from exchange.fix.store import Record
from exchange.fix.tags import Tag
from exchange.fix.wire import format_time
from exchange.service.cluster.partitions import Partitions
from exchange.v1 import reports_pb2 as pb
from exchange.v1 import types_pb2 as types

_ON_ORDERS: Final = (types.RESTRICTION_KILL_SWITCH, types.RESTRICTION_MARKET_WIDE_RISK)
_INITIATORS: Final = (types.LIQUIDITY_AGENCY, types.LIQUIDITY_CONTRA)


class Reporter:
    def __init__(self, record: Record, partitions: Partitions, comp_id: str, is_copy: bool) -> None:
        self._known: Final = Known(record)
        self._partitions: Final = partitions
        self._comp_id: Final = comp_id
        self._is_copy: Final = is_copy

    def translate(
        self, partition: int, reports: Sequence[pb.ExecutionReport]
    ) -> Iterator[tuple[pb.ExecutionReport, list[Answer]]]:
        """Each of a partition's reports is to be given once, and in sequence."""
        for report, following in zip_longest(reports, reports[1:]):
            if partition != self._partitions.ours and not self._is_copy:
                self._known.follow(report)
            chain = Chain(self._known, report, self._is_copy)
            where = str(partition) if self._partitions.others else ""
            yield (
                report,
                list(_Telling(report, chain, where, self._comp_id).answers(following, self._is_copy)),
            )


class _Telling:
    """One report. `partition` is empty where there is only one."""

    def __init__(self, report: pb.ExecutionReport, chain: Chain, partition: str, comp_id: str) -> None:
        self._report: Final = report
        self._chain: Final = chain
        self._partition: Final = partition
        self._comp_id: Final = comp_id

    def answers(self, following: pb.ExecutionReport | None, with_quotes: bool) -> Iterator[Answer]:
        """Most of routing and resting has no word in FIX, and gives nothing."""
        report, kind = self._report, self._report.kind
        if report.restriction.restriction in _ON_ORDERS:
            yield _notification(report, self._partition)
        elif kind == pb.REPORT_KIND_REJECTED:
            yield from self._rejected()
        elif not report.HasField("order"):
            if kind == pb.REPORT_KIND_FILL and with_quotes:
                fill = _as_order(report)
                yield self._execution_report(fill, self._fill(fill))
        elif kind == pb.REPORT_KIND_ACCEPTED:
            yield self._execution_report(report, {Tag.ExecType: "0"})
        elif kind == pb.REPORT_KIND_FILL:
            yield self._execution_report(report, self._fill(report))
            yield from self._cancel_overtaken()
        elif kind == pb.REPORT_KIND_REPLACED:
            status = (
                "5" if report.order.status == pb.ORDER_STATUS_NEW else codes.STATUSES[report.order.status]
            )
            yield self._execution_report(report, {Tag.ExecType: "5", Tag.OrdStatus: status})
        elif kind in CANCELS and not _is_half_a_cancel(report, following):
            yield self._execution_report(report, _cancel(report))
        elif kind == pb.REPORT_KIND_ELECTED:
            yield self._execution_report(report, {Tag.ExecType: "D", Tag.Text: "ELECTED"})

    def _execution_report(self, report: pb.ExecutionReport, details: dict[int, str]) -> Answer:
        number = f"{self._partition}-{report.sequence}" if self._partition else report.sequence
        exec_id, names = report.execution.execution_id or f"R{number}", self._chain.names(report.kind)
        details = {**details, Tag.TransactTime: format_time(report.time)}
        return answers.execution_report(report.order, names, exec_id, details, report.execution.legs)

    def _rejected(self) -> Iterator[Answer]:
        report, rejection = self._report, self._report.rejection
        name = types.RejectReason.Name(rejection.reason).removeprefix("REJECT_REASON_")
        text = f"{name}: {rejection.text}"
        if report.order.status == pb.ORDER_STATUS_REJECTED:
            code = codes.REJECT_REASONS.get(rejection.reason, codes.OTHER)
            yield self._execution_report(report, answers.rejection(code, text))
        elif (request := self._chain.request) is not None:
            order, is_cancel = self._chain.order(), rejection.request == types.REQUEST_KIND_CANCEL
            is_pending = rejection.reason == types.REJECT_REASON_CANCEL_PENDING
            code = codes.ALREADY_PENDING if is_pending else why_unchanged(order)
            yield answers.cancel_reject(order, request, is_cancel, code, text)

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

    def _cancel_overtaken(self) -> Iterator[Answer]:
        """When the last size away is filled, no cancel follows in the stream, but FIX owes an answer."""
        fill, order = self._report, self._report.order
        if order.status == pb.ORDER_STATUS_CANCELLED:
            done = pb.ExecutionReport(
                kind=pb.REPORT_KIND_CANCELLED, sequence=fill.sequence, time=fill.time, order=order
            )
            yield self._execution_report(done, {Tag.ExecType: "4"})
        elif order.status == pb.ORDER_STATUS_FILLED and (cancel := self._chain.cancel()):
            yield answers.cancel_reject(order, cancel, True, codes.TOO_LATE, "the order was filled first")


def _as_order(quote_fill: pb.ExecutionReport) -> pb.ExecutionReport:
    """A quote's fill is told as an order of just that size."""
    fill = pb.ExecutionReport()
    fill.CopyFrom(quote_fill)
    terms = pb.OrderTerms(series=fill.series, side=fill.side, size=fill.size, price=fill.price)
    terms.capacity = types.CAPACITY_MARKET_MAKER
    order = pb.Order(member=fill.member, terms=terms, status=pb.ORDER_STATUS_FILLED)
    order.filled, order.filled_value = fill.size, fill.size * fill.price
    fill.order.CopyFrom(order)
    return fill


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


def _notification(report: pb.ExecutionReport, partition: str) -> Answer:
    name = types.Restriction.Name(report.restriction.restriction).removeprefix("RESTRICTION_")
    name += f" in partition {partition}" if partition else ""
    return "UDC", [
        (Tag.ListUpdateAction, "D" if report.kind == pb.REPORT_KIND_RESTRICTED else "R"),
        (Tag.ClientID, report.member),
        (Tag.TransactTime, format_time(report.time)),
        (Tag.Text, answers.plain(": ".join(filter(None, (name, report.restriction.text))))),
    ]
