"""A LEAN archive of option minute quotes: a file for each series, and a row for each minute."""

import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Final

from exchange.engine.prices import MAX_PRICE, MAX_SIZE
from exchange.engine.symbols import Contract, format_symbol
from exchange.text import UnreadableFile, decode
from venues.recorded.model import DAY, MAX_TICKS, MILLISECOND, Tick
from venues.tables.notes import Notes
from venues.tables.spellings import read_root

MAX_UNPACKED_BYTES: Final = 512 << 20
MAX_SERIES_BYTES: Final = 1 << 20  # a day has only 1,440 minutes
MINUTE: Final = 60_000 * MILLISECOND
_NAME: Final = re.compile(r"(\d{8})_(.+)_minute_quote_(?:american|european)_(call|put)_(\d+)_(\d{8})\.csv")
_COLUMNS: Final = 11
_TIME, _BID, _BID_SIZE, _OFFER, _OFFER_SIZE = 0, 4, 5, 9, 10


def read_lean(path: Path, notes: Notes) -> tuple[date, list[Tick]]:
    """A bar's closing prices and sizes take effect when it closes. Raises `ValueError`."""
    ticks: list[Tick] = []
    days = set()
    try:
        with zipfile.ZipFile(path) as archive:
            for member, name in _members(archive, notes):
                days.add(_date(name[1], member.filename))
                ticks += _ticks(_text(archive, member), _symbol(name, member.filename), member.filename)
                if len(ticks) > MAX_TICKS:
                    raise ValueError(f"the archive has more than the limit of {MAX_TICKS:,} rows")
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, UnicodeDecodeError):
        raise ValueError("the archive is damaged or cut short; fetch it again") from None
    except NotImplementedError as error:
        raise ValueError(f"the archive is damaged, or packed in a way that cannot be read: {error}") from None
    if len(days) != 1:
        example = "20151224_goog_minute_quote_american_call_7500000_20160115.csv"
        foreign = f"it has no LEAN minute quotes, such as {example}; if it holds a table, unpack it first"
        raise ValueError("it holds more than one day" if days else foreign)
    return days.pop(), ticks


def _members(archive: zipfile.ZipFile, notes: Notes) -> Iterator[tuple[zipfile.ZipInfo, re.Match[str]]]:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ValueError(f"unpacked, the archive is over the limit of {MAX_UNPACKED_BYTES:,} bytes")
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        base = member.filename.rpartition("/")[2].lower()
        if name := _NAME.fullmatch(base):
            yield member, name
        elif base and not base.startswith("."):
            notes.add("Files in the archive that are not minute quotes were skipped")


def _text(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> str:
    if member.flag_bits & 1:
        raise ValueError("the archive has a password; pack it again without one")
    with archive.open(member) as file:
        data = file.read(MAX_SERIES_BYTES + 1)
    if len(data) > MAX_SERIES_BYTES:
        raise ValueError(f"{member.filename} is over the limit of {MAX_SERIES_BYTES:,} bytes for a series")
    try:
        return decode(data)
    except UnreadableFile as error:
        raise ValueError(f"{member.filename}: {error}") from None


def _date(digits: str, where: str) -> date:
    try:
        return date.fromisoformat(digits)
    except ValueError:
        raise ValueError(f"{where}: {digits} is not a date") from None


def _symbol(name: re.Match[str], where: str) -> str:
    expiry = _date(name[5], where)
    try:
        return format_symbol(Contract(read_root(name[2]), expiry, name[3][0].upper(), int(name[4])))
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None


def _ticks(text: str, series: str, where: str) -> Iterator[Tick]:
    for line, row in enumerate(text.split("\n"), start=1):
        if row.strip(", \t"):
            try:
                yield _tick(row.split(","), series)
            except ValueError as error:
                raise ValueError(f"{where}: line {line}: {error}") from None


def _tick(cells: list[str], series: str) -> Tick:
    if len(cells) != _COLUMNS:
        raise ValueError(f"the row has {len(cells)} cells, not {_COLUMNS}")
    time = _number(cells[_TIME], (DAY - MINUTE) // MILLISECOND) * MILLISECOND + MINUTE
    bid, offer = _number(cells[_BID], MAX_PRICE), _number(cells[_OFFER], MAX_PRICE)
    bid_size = _number(cells[_BID_SIZE], MAX_SIZE) if bid else 0
    offer_size = _number(cells[_OFFER_SIZE], MAX_SIZE) if offer else 0
    return Tick(time, series, "", bid if bid_size else 0, bid_size, offer if offer_size else 0, offer_size)


def _number(cell: str, most: int) -> int:
    digits = cell.strip().removesuffix(".0") or "0"
    if not (digits.isascii() and digits.isdigit() and len(digits) < 12 and int(digits) <= most):
        raise ValueError(f"{cell[:20]!r} is not a whole number from 0 to {most:,}")
    return int(digits)
