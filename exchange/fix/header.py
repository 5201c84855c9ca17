"""Judges a frame as a message of one session: its version, its parties and its times, then the rest."""

from typing import Final

from exchange.engine.controls import SECOND
from exchange.fix.dictionary import SEQUENCE_RESET, Dictionary
from exchange.fix.tags import Tag
from exchange.fix.validation import Invalid, Message, Reason, validate
from exchange.fix.wire import BEGIN_STRING, Frame, parse_time

MAX_LATENCY: Final = 120 * SECOND


def is_timely(frame: Frame, now: int) -> bool:
    """A SendingTime that cannot be read is for validation to refuse."""
    sent = parse_time(frame.get(Tag.SendingTime))
    return sent is None or abs(sent - now) <= MAX_LATENCY


def judge(frame: Frame, logon: Frame, dictionary: Dictionary, now: int | None) -> Message | Invalid:
    """There is no `now` for a frame that came early, and was timely then."""
    if frame.begin_string != BEGIN_STRING:
        return Invalid(Reason.OUT_OF_RANGE, Tag.BeginString)
    if any(frame.get(tag) not in ("", logon.get(tag)) for tag in (Tag.SenderCompID, Tag.TargetCompID)):
        return Invalid(Reason.COMP_ID)
    if now is not None and not is_timely(frame, now):
        return Invalid(Reason.SENDING_TIME)
    try:
        message = validate(frame, dictionary)
    except Invalid as invalid:
        return invalid
    if message[Tag.PossDupFlag] == "Y" and frame.type != SEQUENCE_RESET:
        if not message[Tag.OrigSendingTime]:
            return Invalid(Reason.MISSING, Tag.OrigSendingTime)
        if (parse_time(message[Tag.OrigSendingTime]) or 0) > (parse_time(message[Tag.SendingTime]) or 0):
            return Invalid(Reason.SENDING_TIME)
    return message
