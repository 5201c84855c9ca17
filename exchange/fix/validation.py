"""Judges a frame against a dictionary, and sorts its fields into a message."""

import re
from collections import deque
from collections.abc import Callable
from enum import Enum
from typing import Final

from exchange.fix.dictionary import HEADER, TRAILER, Dictionary, Form, Layout
from exchange.fix.tags import Tag
from exchange.fix.wire import Field, Frame, number, parse_time

_DECIMAL: Final = re.compile(r"-?(?:[0-9]{1,14}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})").fullmatch
_FORMATS: Final[dict[str, Callable[[str], object]]] = {
    "CHAR": lambda text: len(text) == 1,
    "DATA": bool,
    "DAYOFMONTH": re.compile("0?[1-9]|[12][0-9]|3[01]").fullmatch,
    "INT": re.compile("-?[0-9]{1,18}").fullmatch,
    "LOCALMKTDATE": lambda text: parse_time(f"{text}-00:00:00") is not None,
    "MONTHYEAR": lambda text: parse_time(f"{text}01-00:00:00") is not None,
    "UTCTIMESTAMP": lambda text: parse_time(text) is not None,
    **dict.fromkeys(("LENGTH", "NUMINGROUP"), lambda text: number(text) is not None),
    **dict.fromkeys(("AMT", "PRICE", "QTY"), _DECIMAL),
}


class Reason(Enum):
    """SessionRejectReason and its words. FIX 4.2 has no code for the last three."""

    INVALID_TAG = "0", "Invalid tag number"
    MISSING = "1", "Required tag missing"
    NOT_IN_MESSAGE = "2", "Tag not defined for this message type"
    NO_VALUE = "4", "Tag specified without a value"
    OUT_OF_RANGE = "5", "Value is incorrect (out of range) for this tag"
    FORMAT = "6", "Incorrect data format for value"
    COMP_ID = "9", "CompID problem"
    SENDING_TIME = "10", "SendingTime accuracy problem"
    MESSAGE_TYPE = "11", "Invalid MsgType"
    OUT_OF_ORDER = "", "Tag specified out of required order"
    REPEATED = "", "Tag appears more than once"
    GROUP_COUNT = "", "Incorrect NumInGroup count for repeating group"


class Invalid(Exception):
    """What a session-level Reject says."""

    def __init__(self, reason: Reason, tag: int | None = None) -> None:
        self.code, text = reason.value
        super().__init__(text if tag is None else f"{text}: {tag:d}")
        self.tag: Final = tag


class Message(dict[int, str]):
    """A message, or one entry of a repeating group. A field that is absent reads as empty."""

    def __init__(self) -> None:
        self.groups: Final[dict[int, list[Message]]] = {}

    def __missing__(self, tag: int) -> str:
        return ""


def validate(frame: Frame, dictionary: Dictionary) -> Message:
    """Raises `Invalid` for the first fault."""
    if frame.type not in dictionary.messages:
        raise Invalid(Reason.MESSAGE_TYPE)
    parts = (HEADER, dictionary.messages[frame.type].layout, TRAILER)
    message, fields, reached = Message(), deque(frame.fields), 0
    message.update({Tag.BeginString: frame.begin_string, Tag.BodyLength: "", Tag.CheckSum: ""})
    while fields:
        tag, value = _next_field(fields, message, dictionary)
        part = next((index for index, layout in enumerate(parts) if tag in layout), None)
        if part is None:
            raise Invalid(Reason.NOT_IN_MESSAGE, tag)
        if part < reached:
            raise Invalid(Reason.OUT_OF_ORDER, tag)
        reached = part
        if (group := parts[part][tag].group) is not None:
            message.groups[tag] = _entries(fields, group, dictionary)
            if len(message.groups[tag]) != int(value):
                raise Invalid(Reason.GROUP_COUNT, tag)
    for layout in parts:
        _check_required(message, layout)
    return message


def _entries(fields: deque[Field], layout: Layout, dictionary: Dictionary) -> list[Message]:
    """Engines differ on which field leads an entry, so it is whichever leads the first."""
    entries: list[Message] = []
    while fields and fields[0][0] in layout:
        if not entries or fields[0][0] == next(iter(entries[0])):
            entries.append(Message())
        _next_field(fields, entries[-1], dictionary)
    for entry in entries:
        _check_required(entry, layout)
    return entries


def _next_field(fields: deque[Field], message: Message, dictionary: Dictionary) -> Field:
    tag, value = fields.popleft()
    if tag not in dictionary.forms:
        raise Invalid(Reason.INVALID_TAG, tag)
    if tag in message:
        raise Invalid(Reason.REPEATED, tag)
    _check_value(tag, value, dictionary.forms[tag])
    message[tag] = value
    return tag, value


def _check_value(tag: int, value: str, form: Form) -> None:
    if not value:
        raise Invalid(Reason.NO_VALUE, tag)
    # Nothing is done with a member's Text, so its encoding is its own affair.
    if tag != Tag.Text and not _FORMATS.get(form.type, str.isprintable)(value):
        raise Invalid(Reason.FORMAT, tag)
    chosen = value.split(" ") if form.type == "MULTIPLEVALUESTRING" else [value]
    if form.values and not all(each in form.values for each in chosen):
        raise Invalid(Reason.OUT_OF_RANGE, tag)


def _check_required(message: Message, layout: Layout) -> None:
    for tag, slot in layout.items():
        if slot.required and tag not in message:
            raise Invalid(Reason.MISSING, tag)
