"""An entry in the table of inputs."""

from collections.abc import Callable
from typing import NamedTuple

from exchange.scenario.session import Action
from exchange.scenario.words import Words


class Verb(NamedTuple):
    usage: str
    """The form of the line, which begins with the verb."""
    read: Callable[[Words], Action]
