"""Access tokens. The server keeps only their hashes."""

import secrets
from hashlib import sha256


def new_token() -> str:
    """Hexadecimal, so that it never starts with a hyphen and is taken for an option."""
    return secrets.token_hex(32)


def token_hash(token: str) -> str:
    """Tokens are long and random, so a fast hash without salt is enough."""
    return sha256(token.encode(errors="replace")).hexdigest()
