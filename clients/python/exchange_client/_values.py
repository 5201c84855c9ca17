"""Values that go both ways. Each may be made from text, and then equals the one that the server gives."""

import dataclasses
from datetime import timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_args

from exchange.engine.prices import dollars
from exchange_client._arguments import nanoseconds, pick, units
from exchange_client._enums import Choice

T = TypeVar("T")

if TYPE_CHECKING:

    class OrText(Generic[T]):
        """A field that is read as a `T`, and may be given as text.

        Only a descriptor can say that, and a type checker sees one only in a field that has a default, of
        type `Any`. A class whose field has none declares its `__init__` instead.
        """

        def __get__(self, value: object, owner: object) -> T: ...

        def __set__(self, value: object, given: T | str) -> None: ...

else:

    class OrText:
        def __class_getitem__(cls, kind):
            return kind


class Value:
    """The base of a frozen dataclass whose prices, durations and enums may be given as text."""

    __slots__ = ()

    def __post_init__(self: Any) -> None:
        for field in dataclasses.fields(self):
            kind = (*get_args(field.type), field.type)[0]
            if (given := getattr(self, field.name)) is not None:
                object.__setattr__(self, field.name, _converted(kind, given, field.name))


def _converted(kind: Any, given: Any, name: str) -> object:
    if isinstance(given, kind):
        return given
    if kind is Decimal:
        return dollars(units(given, name))
    if kind is timedelta:
        return timedelta(microseconds=nanoseconds(given) // 1000)
    if issubclass(kind, Choice):
        return pick({each.name: each for each in kind if each != "UNRECOGNIZED"}, given, name)
    return given
