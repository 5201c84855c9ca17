"""The end of an error message about a misspelt name."""

from collections.abc import Sequence
from difflib import get_close_matches


def suggest(given: str, choices: Sequence[str]) -> str:
    """The nearest choice, or all of them where none is near."""
    if nearest := get_close_matches(given[:40], choices, n=1):
        return f"; did you mean {nearest[0]}?"
    return f"; the choices are {', '.join(choices)}" if choices else ""
