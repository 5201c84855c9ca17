"""Holds what an earlier release stored against what this one would, which may have more fields."""

from collections.abc import Collection
from typing import Any

from google.protobuf.message import Message


def agrees(stored: Message, ours: Message, known: Collection[str] = ()) -> bool:
    """Whether they are equal in all that `stored` has, and in the lists and messages that its writer knew."""
    if stored == ours:
        return True
    for field in stored.DESCRIPTOR.fields:
        theirs, mine = _value(stored, field), _value(ours, field)
        if theirs is None and field.full_name not in known and not _is_a_kind(field):
            continue
        if not _same(field, theirs, mine, known):
            return False
    return True


def containers_of(descriptor: Any) -> set[str]:
    """The full names of the lists and messages in a message, at any depth."""
    found = set()
    for field in descriptor.fields:
        if field.is_repeated or field.message_type:
            found.add(field.full_name)
        if field.message_type:
            found |= containers_of(field.message_type)
    return found


def _value(message: Message, field: Any) -> Any:
    """None if it is absent. A plain value without presence never is, since absent means zero there."""
    value = getattr(message, field.name)
    if field.has_presence:
        return value if message.HasField(field.name) else None
    return None if (field.is_repeated or field.enum_type) and not value else value


def _is_a_kind(field: Any) -> bool:
    """A oneof of a single field is how protobuf spells `optional`."""
    return field.containing_oneof is not None and len(field.containing_oneof.fields) > 1


def _same(field: Any, theirs: Any, mine: Any, known: Collection[str]) -> bool:
    if theirs is None or mine is None or not field.message_type:
        return bool(theirs == mine)
    if not field.is_repeated:
        return agrees(theirs, mine, known)
    return len(theirs) == len(mine) and all(agrees(a, b, known) for a, b in zip(theirs, mine, strict=True))
