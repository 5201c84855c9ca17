"""The base of commands, events and views.

They are plain classes with `Final` attributes, because the compiled engine makes those two to four times
as fast as dataclasses or named tuples. For the most frequent, `free_list_len` keeps one freed object
to use again.
"""

from typing import Final

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Record:
    def as_dict(self) -> dict[str, object]:
        """The attributes by name, a base class's first. Records inside stay records."""
        if not COMPILED:
            return dict(vars(self))
        return {name: getattr(self, name) for name in _compiled_names(type(self))}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and type(other) is type(self) and other.as_dict() == self.as_dict()

    def __hash__(self) -> int:
        return hash(tuple([tuple(v) if isinstance(v, list) else v for v in self.as_dict().values()]))

    def __repr__(self) -> str:
        values = ", ".join([f"{name}={value!r}" for name, value in self.as_dict().items()])
        return f"{type(self).__name__}({values})"


COMPILED: Final[bool] = hasattr(Record, "__mypyc_attrs__")
_NAMES: Final[dict[type, list[str]]] = {}


def _compiled_names(kind: type) -> list[str]:
    """The compiler lists a class's own attributes before those that it inherits."""
    if kind not in _NAMES:
        names = [name for base in reversed(kind.__mro__) for name in getattr(base, "__mypyc_attrs__", ())]
        _NAMES[kind] = list(dict.fromkeys(names))
    return _NAMES[kind]
