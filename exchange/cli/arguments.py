"""Arguments that several commands read alike: series or underlyings, and lists of NAME=VALUE."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Final

import typer

from exchange.cli.output import MISTAKE, fail

_SYMBOL_END: Final = re.compile(r"[0-9]{6}[CP]", re.IGNORECASE)
SYMBOL_OR_UNDERLYING: Final = "SYMBOL_OR_UNDERLYING"

Names = Annotated[
    list[str] | None,
    typer.Argument(metavar=f"[{SYMBOL_OR_UNDERLYING}]...", help="Only these; otherwise all."),
]


def chosen(names: Sequence[str] | None) -> dict[str, Any]:
    """The client's filter arguments for a mixture of symbols and underlyings."""
    series = [name for name in names or () if _SYMBOL_END.search(name)]
    return {"series": series, "underlyings": [name for name in names or () if name not in series]}


def named_values(parts: list[str], allowed: tuple[str, ...]) -> dict[str, Any]:
    """Each part is `name=value`. The names come back as the client spells them."""
    details = {}
    for part in map(str.strip, parts):
        name, _, value = part.partition("=")
        if name not in allowed or not value:
            fail(f"{part[:40]!r} is not NAME=VALUE; the names are {', '.join(allowed)}", MISTAKE)
        details[name.replace("-", "_")] = value
    return details


def first_and_named(text: str, allowed: tuple[str, ...]) -> tuple[str, dict[str, Any]]:
    """`FIRST,name=value,...`"""
    first, *others = text.split(",")
    return first.strip(), named_values(others, allowed)
