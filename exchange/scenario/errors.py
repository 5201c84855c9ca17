"""Why a scenario cannot be run."""

from typing import Final

_LONGEST_QUOTE: Final = 40


class Mistake(Exception):
    """A fault in the line at hand. Whoever knows the line's number turns it into a `ScenarioError`."""


class ScenarioError(ValueError):
    """A scenario that cannot be read. `line` is 0 if the fault is in no single one."""

    def __init__(self, source: str, line: int, cause: str) -> None:
        super().__init__(f"{source}:{line}: {cause}" if line else f"{source}: {cause}")
        self.source: Final = source
        self.line: Final = line
        self.cause: Final = cause


def quoted(word: str) -> str:
    """A user's word, fit for a message."""
    return repr(word if len(word) <= _LONGEST_QUOTE else word[:_LONGEST_QUOTE] + "...")
