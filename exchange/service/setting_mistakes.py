"""What pydantic finds wrong with the settings, in words that name the key and the nearest right one."""

import re
from collections.abc import Mapping
from types import UnionType
from typing import Any, Final, get_args, get_origin

from exchange.service.setting_values import Table
from exchange.text import suggest

_PLAIN_TABLES: Final = ("server", "journal", "routing", "limits", "fix", "console")


def describe_mistake(file: type[Table], error: Mapping[str, Any]) -> str:
    """`file` is the model of the whole file."""
    location = [part for part in error["loc"] if part != "[key]"]
    where = ".".join(str(part)[:40] for part in location if isinstance(part, str))
    if error["type"] == "extra_forbidden":
        homes = [table for table in _PLAIN_TABLES if location[-1] in _keys(file, [table])]
        if homes:
            return f"{where} is not a setting here; it belongs under [{homes[0]}]"
        return f"{where} is not a setting{suggest(location[-1], _keys(file, location[:-1]))}"
    if error["type"] == "literal_error":
        choices = re.findall("'([^']+)'", error["ctx"]["expected"])
        return f"{where} cannot be {error['input']!r:.40}{suggest(str(error['input']), choices)}"
    if error["type"] == "value_error":
        return f"{where}: {error['ctx']['error']}"
    should = (
        "be a table" if error["type"] in ("model_type", "dict_type") else error["msg"].partition("should ")[2]
    )
    if error["type"] == "missing":
        return f"{where} must be given"
    return f"{where} should {should}, not {error['input']!r:.40}"


def _keys(file: type[Table], location: list[str]) -> list[str]:
    kind: Any = file
    for part in location:
        kind = get_args(kind)[-1] if get_origin(kind) in (dict, list) else kind.model_fields[part].annotation
        kind = get_args(kind)[0] if isinstance(kind, UnionType) else kind  # a table that may be left out
    return list(kind.model_fields)
