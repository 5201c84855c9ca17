"""The base of commands, events and views.

They are plain classes with `Final` attributes, because the compiled engine makes those two to four times
as fast as dataclasses or named tuples.
"""

from typing import Final

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Record:
    def as_dict(self) -> dict[str, object]:
        """The attributes by name. Records inside stay records."""
        names = getattr(self, "__mypyc_attrs__", None) or vars(self)
        return {name: getattr(self, name) for name in names}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and type(other) is type(self) and other.as_dict() == self.as_dict()

    def __repr__(self) -> str:
        values = ", ".join([f"{name}={value!r}" for name, value in self.as_dict().items()])
        return f"{type(self).__name__}({values})"


COMPILED: Final = hasattr(Record, "__mypyc_attrs__")
