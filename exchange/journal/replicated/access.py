"""How to reach a stream. The settings import this, so it does without `nats-py`."""

import ssl
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

from exchange.journal.errors import JournalError

PATIENCE: Final = 15.0
"""Seconds for which NATS may fail to answer. It takes up to 9 to elect a stream's leader."""


class Unanswered(JournalError):
    """NATS has not done what was asked, or has not said so. It may yet."""


@dataclass(frozen=True, kw_only=True)
class Access:
    servers: Sequence[str]
    stream: str
    replicas: int
    secret: str = field(default="", repr=False)
    """`user:password`, or a token."""
    tls: ssl.SSLContext | None = None
