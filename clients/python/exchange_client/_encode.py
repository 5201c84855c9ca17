"""Arguments into messages. Each is written to the message's field of that name, as its declared type says."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, partial
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from exchange_client._arguments import choice, contracts, day, nanoseconds, units

M = TypeVar("M")
Writer = Callable[[Any], Any]


def from_keywords(message: type[M], declared: Any, given: Mapping[str, Any], **others: object) -> M:
    """`declared` is the TypedDict of the keywords. None, like a keyword left out, leaves its field unset."""
    check_keywords(given, declared)
    writers = _writers(declared, message.DESCRIPTOR)  # type: ignore[attr-defined]
    fields = {n: writers[n](value) for n, value in given.items() if value is not None and n in writers}
    return message(**fields | others)


def from_value(message: type[M], declared: Any, value: object) -> M:
    """`declared` is the dataclass that `value` must be."""
    return message(**_fields(declared, message.DESCRIPTOR, value))  # type: ignore[attr-defined]


def check_keywords(given: Mapping[str, Any], declared: Any) -> None:
    """Python does not hold `**kwargs` to its TypedDict, and a misspelt term must never be dropped."""
    if unknown := given.keys() - declared.__annotations__.keys():
        raise TypeError(f"unknown argument {min(unknown)!r}; there are {', '.join(declared.__annotations__)}")
    if missing := [name for name in declared.__required_keys__ if given.get(name) is None]:
        raise TypeError(f"missing argument {min(missing)!r}")


def _fields(declared: Any, descriptor: Any, value: object) -> dict[str, Any]:
    if not isinstance(value, declared):
        raise TypeError(f"expected {declared.__name__}; got {type(value).__name__}")
    writers = _writers(declared, descriptor).items()
    return {name: write(given) for name, write in writers if (given := getattr(value, name)) is not None}


@cache
def _writers(declared: Any, descriptor: Any) -> dict[str, Writer]:
    on_wire, hints = descriptor.fields_by_name, get_type_hints(declared)
    return {name: _writer(hint, on_wire[name]) for name, hint in hints.items() if name in on_wire}


def _writer(hint: Any, on_wire: Any) -> Writer:
    kind = get_args(hint)[0] if get_origin(hint) else hint
    if get_origin(hint) in (tuple, Iterable):
        write = _writer(kind, on_wire)
        return lambda values: [write(value) for value in values]
    if on_wire.message_type is not None:
        return partial(_fields, kind, on_wire.message_type)
    if on_wire.enum_type is not None:
        return partial(choice, on_wire.enum_type, name=on_wire.name)
    if kind is timedelta:
        return nanoseconds
    if kind is int:
        return partial(contracts, name=on_wire.name, bits=64 if on_wire.type == on_wire.TYPE_INT64 else 32)
    if kind in (Decimal, date):
        return partial(units if kind is Decimal else day, name=on_wire.name)
    return partial(_exactly, kind, on_wire.name)


def _exactly(kind: type, name: str, value: object) -> object:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}; got {type(value).__name__}")
    return value
