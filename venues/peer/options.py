"""Where the peer is and who we are there, from a venue's table in the settings."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final

from exchange.text import read_text, suggest
from exchange_client._endpoint import Endpoint

_TOKEN_KEYS: Final = ("token", "token_env", "token_file")
_TEXTS: Final = ("address", "member", *_TOKEN_KEYS, "ca")
_SWITCHES: Final = ("tls", "allow_plaintext_token")
_TOKEN_FILE_BYTES: Final = 4_096
_MOST_ADDRESSES: Final = 8


@dataclass(frozen=True, kw_only=True, slots=True)
class Options:
    address: str
    member: str = ""
    token: str = field(default="", repr=False)
    token_env: str = ""
    token_file: str = ""
    tls: bool = False
    ca: str = ""
    allow_plaintext_token: bool = False

    @property
    def addresses(self) -> list[str]:
        """Those of a leader and its standbys."""
        return self.address.split(",")

    def endpoint(self, address: str) -> Endpoint:
        """Reads the files afresh, so that a new token needs no restart. Raises `ValueError`."""
        try:
            return Endpoint(
                address,
                member=self.member,
                token=self._token(),
                tls=self.tls,
                ca=self.ca or None,
                allow_plaintext_token=self.allow_plaintext_token,
            )
        except OSError as error:
            raise ValueError(f"option ca: {self.ca} cannot be read: {error.strerror}") from None

    def _token(self) -> str:
        if self.token_env:
            # The name is not repeated, in case it is the token, put under the wrong key.
            token, source = os.environ.get(self.token_env, ""), "the variable that token_env names"
        elif self.token_file:
            token, source = read_text(Path(self.token_file), limit=_TOKEN_FILE_BYTES), self.token_file
        else:
            return self.token
        if not token.strip():
            raise ValueError(f"{source} holds no token")
        return token


def read_options(table: Mapping[str, Any]) -> Options:
    """Raises `ValueError`, which never quotes a token."""
    for key, value in table.items():
        _check(key, value)
    tokens = [key for key in _TOKEN_KEYS if key in table]
    if "address" not in table:
        raise ValueError('it needs the option address, the other exchange\'s "HOST:PORT"')
    if len(tokens) > 1:
        raise ValueError(f"give only one of the options {' and '.join(tokens)}")
    if not tokens and "member" not in table:
        raise ValueError("it needs the option member, or a token, to say who it is at the other exchange")
    if "ca" in table and table.get("tls") is False:
        raise ValueError("the option ca turns TLS on, so tls cannot be false")
    options = Options(**table)
    if len(options.addresses) > _MOST_ADDRESSES:
        raise ValueError(
            f"option address has {len(options.addresses)} addresses; the limit is {_MOST_ADDRESSES}"
        )
    for address in options.addresses:
        options.endpoint(address)
    return options


def _check(key: str, value: object) -> None:
    if key not in _TEXTS + _SWITCHES:
        raise ValueError(f"unknown option {key!r}{suggest(key, _TEXTS + _SWITCHES)}")
    if key in _SWITCHES and not isinstance(value, bool):
        raise ValueError(f"option {key} must be true or false")
    if key in _TEXTS and not (isinstance(value, str) and value.strip()):
        raise ValueError(f"option {key} must be text, and not empty")
