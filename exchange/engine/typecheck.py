"""The type checks that compiled classes make by themselves, for the interpreted build.

Without them `side="buy"` would be a sell there, and a float would pass for a price.
"""

from typing import Any, Final, get_args, get_origin

from exchange.engine.record import Record

_EXPECTED: Final[dict[type, list[tuple[str, Any, Any]]]] = {}


def check_types(record: object, kind: Any = Record) -> None:
    if not isinstance(record, kind):
        raise TypeError(f"{kind.__name__} object expected; got {type(record).__name__}")
    for name, expected, item in _expected(type(record)):
        value = getattr(record, name)
        if not isinstance(value, expected):
            raise TypeError(f"{name}: {getattr(expected, '__name__', expected)} expected; got {value!r}")
        if item is not None:
            for each in getattr(record, name):
                check_types(each, item)


def _expected(kind: Any) -> list[tuple[str, Any, Any]]:
    if kind not in _EXPECTED:
        hints = getattr(kind.__init__, "__annotations__", {})
        _EXPECTED[kind] = [
            (name, list, get_args(hint)[0]) if get_origin(hint) is list else (name, hint, None)
            for name, hint in hints.items()
            if name != "return"
        ]
    return _EXPECTED[kind]
