"""Phrases that many messages have, and other people's text within them."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Final

_LONGEST_WORD: Final = 100
_MOST_CHOICES: Final = 20


def suggest(word: str, choices: Sequence[str]) -> str:
    """The end of a message about an unknown word: the nearest of `choices`, or else a list of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(word[:_LONGEST_WORD].lower(), by_lower, n=1):
        return f"; did you mean {by_lower[nearest[0]]!r}?"
    if not choices:
        return ""
    return f"; choose from {', '.join(choices[:_MOST_CHOICES])}{', ...' if choices[_MOST_CHOICES:] else ''}"


def counted(count: int, noun: str) -> str:
    """Such as "1 order", "1,200 batches" or "2 series"."""
    ending = "" if count == 1 or noun.endswith("s") else "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{ending}"


def printable(text: str) -> str:
    """Other people's text must not drive a terminal: line ends, escapes and the like are spelled out."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
