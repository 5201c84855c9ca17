"""Text files as editors and spreadsheets save them: any common encoding, any line end."""

import codecs
import re
from pathlib import Path
from typing import Final

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SIGNATURES: Final = (
    (rb"PK\x03\x04.*(?:xl/|\[Content_Types\])", "an Excel workbook (.xlsx)", "save it as CSV or text"),
    (rb"PK\x03\x04.*opendocument", "an OpenDocument file (.ods)", "save it as CSV or text"),
    (rb"PK(?:\x03\x04|\x05\x06)", "a zip archive", "unpack it first"),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook (.xls)", "save it as CSV or text"),
    (rb"\x1f\x8b", "a gzip archive", "unpack it first"),
    (rb"%PDF-", "a PDF document", "use the text it was made from"),
    (rb"\{\\rtf", "a rich text document (.rtf)", "save it as plain text"),
)
_SAMPLE_BYTES: Final = 4096
# The last choice is a UTF-8 mark that some tool read as Windows-1252 and wrote out again.
_LEADING_MARKS: Final = re.compile("(?:\ufeff|ï»¿)*")
_CONTROL: Final = re.compile(r"[\x00-\x08\x0e-\x1f]")
# CR CR LF is what a program leaves that writes CRLF to a file opened as text on Windows.
_LINE_END: Final = re.compile(r"\r\r\n|\r\n?")


class UnreadableFile(ValueError):
    """A file that is missing, too large or not text. The message gives the cause."""


def read_text(path: Path, *, limit: int) -> str:
    """The decoded text of a file of at most `limit` bytes. Raises `UnreadableFile`, naming the file."""
    try:
        return decode(_read_bytes(path, limit))
    except UnreadableFile as error:
        raise UnreadableFile(f"{path}: {error}") from None


def decode(data: bytes) -> str:
    """Text with `\\n` line ends, and without byte-order marks or a final Ctrl-Z. Raises `UnreadableFile`."""
    _refuse_known_formats(data[:_SAMPLE_BYTES])
    text = _LINE_END.sub("\n", _characters(data))
    text = _LEADING_MARKS.sub("", text, count=1).replace("\n\ufeff", "\n")  # joined files keep their marks
    if text.rstrip("\n").endswith("\x1a"):
        text = text.rstrip("\n").rstrip("\x1a")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        code = ord(control.group())
        raise UnreadableFile(f"this is binary data, not text (character 0x{code:02X} on line {line})")
    return text


def _read_bytes(path: Path, limit: int) -> bytes:
    try:
        if path.is_dir():
            raise UnreadableFile("this is a folder, not a file")
        # Reading, rather than asking for the size, bounds a pipe too.
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise UnreadableFile("no such file") from None
    except OSError as error:
        raise UnreadableFile(f"cannot be read: {error.strerror or error}") from None
    if len(data) > limit:
        raise UnreadableFile(f"the file is larger than the limit of {limit:,} bytes")
    return data


def _refuse_known_formats(start: bytes) -> None:
    for signature, kind, advice in _SIGNATURES:
        if re.match(signature, start, re.DOTALL):
            raise UnreadableFile(f"this is {kind}, not plain text; {advice}")


def _characters(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _decode_as(data, encoding)
    if wide := _wide_encoding(data[:_SAMPLE_BYTES]):
        return _decode_as(data, wide)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        # A DOS copy appends its Ctrl-Z as one byte, whatever the encoding.
        if data[error.start :] == b"\x1a":
            return data[:-1].decode(encoding)
        raise UnreadableFile(
            f"the file starts as {encoding} but is damaged or cut short at byte {error.start:,}"
        ) from None


def _wide_encoding(start: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 that have no mark by where their zero bytes fall."""
    for width, little, big in ((4, "UTF-32-LE", "UTF-32-BE"), (2, "UTF-16-LE", "UTF-16-BE")):
        if len(start) < width:
            continue
        zeros = [2 * start[at::width].count(0) > len(start[at::width]) for at in range(width)]
        if all(zeros[1:]) and not zeros[0]:
            return little
        if all(zeros[:-1]) and not zeros[-1]:
            return big
    return None
