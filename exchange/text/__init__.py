"""Text that people give and get: reading their files, and wording messages for them."""

from exchange.text.files import UnreadableFile, decode, read_text
from exchange.text.wording import counted, printable, suggest

__all__ = ["UnreadableFile", "counted", "decode", "printable", "read_text", "suggest"]
