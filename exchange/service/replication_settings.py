"""`[journal.replication]`: the NATS JetStream stream that holds the journal."""

import importlib.util
import re
import ssl
from pathlib import Path
from typing import Annotated, Final, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from exchange.engine.controls import SECOND
from exchange.journal.errors import JournalError
from exchange.journal.replicated.access import Access
from exchange.service.setting_values import Duration, Table
from exchange.text import UnreadableFile, read_text

_SERVER: Final = re.compile(r"(nats|tls)://([A-Za-z0-9._-]{1,253}|\[[0-9A-Fa-f:.]{2,45}\])(?::([0-9]{1,5}))?")
_FILES: Final = ("credentials_file", "tls_ca", "tls_certificate", "tls_key")


def _servers(value: object) -> object:
    """No message quotes the value, which may hold a password."""
    if "@" in repr(value):
        raise ValueError("an address may not hold a password or token; put that in credentials_file")
    if not isinstance(value, list) or not 1 <= len(value) <= 32:
        raise ValueError('this is not a list of 1 to 32 addresses, such as ["nats://127.0.0.1:4222"]')
    for number, server in enumerate(value, 1):
        found = _SERVER.fullmatch(server) if isinstance(server, str) else None
        if found is None or not 0 < int(found[3] or 4222) < 2**16:
            raise ValueError(f"address {number} is neither nats://HOST:PORT nor tls://HOST:PORT")
    return value


def _stream(name: str) -> str:
    if re.fullmatch("[A-Za-z0-9_-]{1,32}", name) is None:
        raise ValueError(
            f"{name[:40]!r} is not a stream's name: 1 to 32 letters, digits, hyphens or underscores"
        )
    return name.upper()


def _takeover_after(nanoseconds: int) -> int:
    if not SECOND <= nanoseconds <= 600 * SECOND:
        raise ValueError("it is from 1 s to 10 m")
    return nanoseconds


class ReplicationSettings(Table):
    servers: Annotated[list[str], BeforeValidator(_servers)]
    stream: Annotated[str, AfterValidator(_stream)] = "EXCHANGE"
    replicas: Annotated[int, Field(ge=1, le=5)] = 3
    takeover_after: Annotated[Duration, AfterValidator(_takeover_after)] = 2 * SECOND
    credentials_file: str = ""
    tls_ca: str = ""
    tls_certificate: str = ""
    tls_key: str = ""

    @model_validator(mode="after")
    def _check_tls(self) -> Self:
        if bool(self.tls_certificate) != bool(self.tls_key):
            raise ValueError("a client certificate needs both tls_certificate and tls_key")
        secure = [server.startswith("tls:") for server in self.servers]
        if (any(secure) or self.tls_ca or self.tls_key) and not all(secure):
            raise ValueError("with TLS, every one of the servers must start with tls://")
        return self

    def found_from(self, folder: Path) -> Self:
        names = {key: getattr(self, key) for key in _FILES}
        return self.model_copy(update={key: str(folder / name) for key, name in names.items() if name})

    def stream_of(self, partition: int) -> str:
        return f"{self.stream}_{partition}"

    def access(self, partition: int) -> Access:
        """Reads the files. Raises `JournalError`."""
        if importlib.util.find_spec("nats") is None:
            raise JournalError(
                "[journal.replication] needs the nats extra; in a clone, run: pip install '.[nats]'"
            )
        stream, tls = self.stream_of(partition), self._tls() if self.servers[0].startswith("tls:") else None
        return Access(
            servers=self.servers, stream=stream, replicas=self.replicas, secret=self._secret(), tls=tls
        )

    def _secret(self) -> str:
        if not self.credentials_file:
            return ""
        try:
            lines = read_text(Path(self.credentials_file), limit=4096).strip().splitlines()
        except UnreadableFile as error:
            raise JournalError(f"journal.replication.credentials_file: {error}") from None
        if len(lines) != 1:
            raise JournalError(f"{self.credentials_file} must hold one line: USER:PASSWORD, or a token")
        return lines[0]

    def _tls(self) -> ssl.SSLContext:
        files = self.tls_ca
        try:
            context = ssl.create_default_context(cafile=self.tls_ca or None)
            if self.tls_certificate:
                files = f"{self.tls_certificate} and {self.tls_key}"
                context.load_cert_chain(self.tls_certificate, self.tls_key, password="")
        except ssl.SSLError:
            raise JournalError(f"TLS to NATS cannot use {files}: that is not unencrypted PEM") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise JournalError(f"TLS to NATS cannot use {files}: {cause}") from None
        return context
