"""W3C trace context and the standard samplers, without the SDK, which is slow even to say no."""

import random
import re
from typing import Final, NamedTuple

_TRACEPARENT: Final = re.compile(r"([0-9a-f]{2})-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})(-.*)?")
_LOW_BITS: Final = 2**64 - 1
# Its own generator, so that a program which seeds `random` does not repeat its ids.
_random_bits: Final = random.Random().getrandbits


class Parent(NamedTuple):
    """The caller's span."""

    trace_id: int
    span_id: int
    sampled: bool


def parse_traceparent(text: str) -> Parent | None:
    found = _TRACEPARENT.fullmatch(text.strip(" \t"))
    if found is None:
        return None
    version, trace_id, span_id, flags, more = found.groups()
    if version == "ff" or (version == "00" and more):
        return None
    parent = Parent(int(trace_id, 16), int(span_id, 16), bool(int(flags, 16) & 1))
    return parent if parent.trace_id and parent.span_id else None


def format_traceparent(trace_id: int, span_id: int, sampled: bool) -> str:
    return f"00-{trace_id:032x}-{span_id:016x}-{int(sampled):02x}"


def new_trace_id() -> int:
    return _random_bits(128) or 1


def new_span_id() -> int:
    return _random_bits(64) or 1


class Sampler:
    """It decides as the SDK's samplers do, so that services with the same ratio keep the same traces."""

    def __init__(self, ratio: float, *, parent_based: bool) -> None:
        self._bound: Final = round(ratio * 2**64)
        self._parent_based: Final = parent_based

    def samples(self, trace_id: int, parent: Parent | None) -> bool:
        if parent is not None and self._parent_based:
            return parent.sampled
        return trace_id & _LOW_BITS < self._bound
