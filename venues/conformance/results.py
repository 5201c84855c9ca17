"""How a check ends."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True, kw_only=True, slots=True)
class CheckResult:
    number: int
    """A check keeps its number for good; new checks take new ones."""
    title: str
    status: Status
    detail: str = ""
    """Why it failed or was skipped."""


class Failed(Exception):
    """The adapter broke the protocol."""


class Skipped(Exception):
    """The check cannot be carried out."""
