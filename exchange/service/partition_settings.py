"""The `[[partitions]]` tables of the settings file."""

# ruff: noqa: RUF012 - pydantic copies a default for each table

import re
from collections.abc import Sequence
from typing import Annotated, Final

from pydantic import AfterValidator, Field

from exchange.service.setting_values import Root, Table

MAX_PARTITIONS: Final = 256
_ADDRESS: Final = re.compile(r"(\[[0-9a-f:.]{2,45}\]|[a-z0-9._-]{1,253}):([1-9][0-9]{0,4})")


def _address(text: str) -> str:
    found = _ADDRESS.fullmatch(text.strip().lower())
    if found is None or int(found[2]) > 65535:
        raise ValueError(f"{text[:80]!r} is not an address; write HOST:PORT, as in 127.0.0.1:50051")
    if found[1] in ("0.0.0.0", "[::]"):
        raise ValueError(f"{text!r} is where a server listens; write the address by which clients reach it")
    return found[0]


class PartitionSettings(Table):
    addresses: Annotated[list[Annotated[str, AfterValidator(_address)]], Field(min_length=1, max_length=8)]
    underlyings: list[Root] = []


def check_tables(tables: Sequence[PartitionSettings]) -> None:
    """Raises `ValueError`."""
    for key in ("addresses", "underlyings"):
        seen: dict[str, int] = {}
        for number, table in enumerate(tables):
            for name in getattr(table, key):
                if name in seen:
                    where = f"{number} twice" if seen[name] == number else f"{seen[name]} and to {number}"
                    raise ValueError(f"partitions.{key}: {name} is given to partition {where}")
                seen[name] = number
