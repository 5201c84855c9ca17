"""One answer, from what each partition said to the same request."""

from collections.abc import Mapping
from typing import Any, Final

from grpc import StatusCode

from exchange.service.cluster.partitions import Partitions
from exchange.service.cluster.peers import may_pass
from exchange.service.refusal import Refusal
from exchange.v1 import operations_pb2 as ops

MISSED_HEADER: Final = "exchange-partitions-missed"
# A partition rejects these when it has nothing to do: no such member, restriction or venue.
_WHERE_IT_APPLIES: Final = (
    ops.KillMemberRequest,
    ops.ReenableMemberRequest,
    ops.RemoveMemberRequest,
    ops.SetSelfHelpRequest,
)
_MOST_CAUSES: Final = 8  # a status must fit in a call's metadata


def as_one(partitions: Partitions, request: Any, answers: Mapping[int, Any]) -> Any:
    """Each answer is a response or a `Refusal`. Raises `Refusal` unless all are responses."""
    if refusals := missed(answers):
        raise _not_everywhere(partitions, refusals, [number for number in answers if number not in refusals])
    rejected = {number: each for number, each in answers.items() if _rejection(each) is not None}
    accepted = [each for number, each in answers.items() if number not in rejected]
    if rejected and not (accepted and isinstance(request, _WHERE_IT_APPLIES)):
        number, response = next(iter(rejected.items()))
        if accepted:
            _rejection(
                response
            ).text += f" (in partition {number}; {len(accepted)} of the others accepted it)"
        return response
    merged = type(accepted[0])()
    for response in accepted:
        merged.MergeFrom(response)
    if isinstance(merged, ops.AddSeriesResponse):
        merged.added = sum(response.added for response in accepted)
    return merged


def missed(answers: Mapping[int, Any]) -> dict[int, Refusal]:
    return {number: each for number, each in answers.items() if isinstance(each, Refusal)}


def causes(partitions: Partitions, refusals: Mapping[int, Refusal]) -> str:
    first = list(refusals.items())[:_MOST_CAUSES]
    return "; ".join(f"{partitions.describe(number)[:200]}: {refusal.text}" for number, refusal in first)


def _not_everywhere(partitions: Partitions, refusals: Mapping[int, Refusal], done: list[int]) -> Refusal:
    ours = refusals.get(partitions.ours)
    if ours is not None and not may_pass(ours) and not done:
        return ours  # the request itself is at fault
    numbers = ",".join(map(str, refusals))
    rest = ", and the others have carried it out" if done else ""
    text = f"partition {numbers} did not confirm this{rest}: {causes(partitions, refusals)}"
    return Refusal(StatusCode.UNAVAILABLE, text, ((MISSED_HEADER, numbers),))


def _rejection(response: Any) -> Any:
    holder = getattr(response, "outcome", response)
    return holder.rejection if hasattr(holder, "rejection") and holder.HasField("rejection") else None
