"""Option chain files: Cboe's download, a Yahoo-style file or a plain table, however it was saved."""

from venues.chain.model import Chain, ChainClass, ChainError
from venues.chain.reader import read_chain

__all__ = ["Chain", "ChainClass", "ChainError", "read_chain"]
