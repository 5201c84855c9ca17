"""One line of a scenario, taken apart word by word."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Final, TypeVar

from exchange.scenario import values
from exchange.scenario.errors import Mistake, quoted
from exchange.scenario.values import keyword
from exchange.text import suggest

T = TypeVar("T")

# Word processors and web pages put dashes for hyphens, and leave characters that have no width.
_TYPOGRAPHY: Final = str.maketrans("‐‑–—−", "-----", "\u200b\u2060\ufeff")
_SPACED_SIGN: Final = re.compile(" ?([@=]) ?")


@dataclass(frozen=True)
class Vocabulary:
    """The optional words of a line, and the command's keyword arguments that each stands for."""

    flags: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    options: Mapping[str, tuple[str, Callable[[str], object]]] = field(default_factory=dict)
    implied: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """The arguments that come with an option's."""

    def __or__(self, other: "Vocabulary") -> "Vocabulary":
        return Vocabulary(
            {**self.flags, **other.flags},
            {**self.options, **other.options},
            {**self.implied, **other.implied},
        )

    def arguments(self) -> set[str]:
        return {argument for argument, _ in self.options.values()}.union(*self.flags.values())

    def meaning(self, word: str) -> Mapping[str, object]:
        key, equals, value = word.partition("=")
        if (flag := _find(self.flags, word)) is not None:
            return flag
        option = _find(self.options, key)
        if option is None:
            choices = [*self.flags, *(f"{name}=" for name in self.options)]
            raise Mistake(f"unknown word {quoted(word)}{suggest(key + equals, choices)}")
        if not value:
            raise Mistake(f"{quoted(word)} needs a value, as in {key}=VALUE")
        argument, read = option
        return {argument: read(value), **self.implied.get(argument, {})}


def named(read: Callable[[str], object], *arguments: str) -> dict[str, tuple[str, Callable[[str], object]]]:
    """Options that are written as their arguments are named."""
    return {argument: (argument, read) for argument in arguments}


def split(line: str) -> list[str]:
    """The words of a line, without its comment."""
    text = line.partition("#")[0].translate(_TYPOGRAPHY).replace("|", " | ")
    return _SPACED_SIGN.sub(r"\1", " ".join(text.split())).split()


class Words:
    """What follows a line's first word. `listed` gives the symbol of each series by its name."""

    def __init__(self, words: list[str], usage: str, listed: Mapping[str, str]) -> None:
        self.usage: Final = usage
        self.listed: Final = listed
        self.subject = ""
        """The last name read, by which a refusal is known if it carries no order id or member."""
        self._left = list(words)

    def peek(self) -> str:
        return self._left[0] if self._left else ""

    def take(self, what: str, read: Callable[[str], T]) -> T:
        if not self._left:
            raise Mistake(f"{what} is missing; write: {self.usage}")
        return read(self._left.pop(0))

    def name(self, what: str) -> str:
        if "@" in self.peek() or "=" in self.peek():
            raise Mistake(f"{what} is missing before {quoted(self.peek())}; write: {self.usage}")
        self.subject = self.take(what, values.name)
        return self.subject

    def duration(self) -> int:
        if len(self._left) > 1 and self._left[1].lower() in values.UNITS:
            self._left[:2] = ["".join(self._left[:2])]
        return self.take("the duration", values.duration)

    def rest(self) -> list[str]:
        rest, self._left = self._left, []
        return rest

    def terms(self, vocabulary: Vocabulary) -> dict[str, Any]:
        """All that is left, in any order, as keyword arguments."""
        terms: dict[str, Any] = {}
        set_by: dict[str, str] = {}
        for word in self.rest():
            for argument, value in vocabulary.meaning(word).items():
                if terms.setdefault(argument, value) != value:
                    raise Mistake(f"{quoted(word)} contradicts {quoted(set_by[argument])}")
                set_by[argument] = word
        return terms

    def parts(self) -> list["Words"]:
        """All that is left, divided at each vertical bar."""
        groups = groupby(self.rest(), lambda word: word == "|")
        return [Words(list(part), self.usage, self.listed) for is_bar, part in groups if not is_bar]

    def pick(self, key: str) -> str | None:
        """Take `key=VALUE` from wherever it stands, and give the value."""
        found = {word.partition("=")[2] for word in self._left if word.lower().startswith(f"{key}=")}
        self._left = [word for word in self._left if not word.lower().startswith(f"{key}=")]
        if len(found) > 1:
            raise Mistake(f"the line has more than one {key}=")
        return found.pop() if found else None

    def matches(self, pattern: re.Pattern[str]) -> list[re.Match[str]]:
        """Take the words of this form from wherever they stand."""
        found = [match for word in self._left if (match := pattern.fullmatch(word))]
        self._left = [word for word in self._left if not pattern.fullmatch(word)]
        return found

    def on(self) -> str | None:
        """The symbol of the series that `on=NAME` picks, if the line has one."""
        name = self.pick("on")
        return None if name is None else self.symbol(name)

    def series(self) -> str:
        """The symbol of the series that the line is about."""
        symbol = self.on()
        if symbol is None and len(self.listed) > 1:
            raise Mistake(
                f"several series are listed, so end the line in on=NAME{suggest('', [*self.listed])}"
            )
        return symbol or next(iter(self.listed.values()))

    def finish(self) -> None:
        # Any line may name its series, even one that needs none.
        self.on()
        if self._left:
            raise Mistake(f"{quoted(self._left[0])} is one word too many; write: {self.usage}")

    def symbol(self, name: str) -> str:
        if name not in self.listed:
            raise Mistake(f"no series is named {quoted(name)}{suggest(name, list(self.listed))}")
        return self.listed[name]


def _find(table: Mapping[str, T], word: str) -> T | None:
    wanted = keyword(word)
    return next((value for name, value in table.items() if keyword(name) == wanted), None)
