"""Keeps other sites from using the console through a member's browser."""

import ipaddress
import re
from collections.abc import Iterable, Mapping
from typing import Final

from exchange.service.network import is_loopback

_POLICY: Final = (
    "default-src 'none'",
    *(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect")),
    *(f"{directive} 'none'" for directive in ("base-uri", "form-action", "frame-ancestors")),
    # With these the browser itself refuses to read any text as markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
HEADERS: Final = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
    "Server": "exchange",
}
_HOST: Final = re.compile(r"(\[[0-9a-f:.]+\]|[a-z0-9._-]+)(:[0-9]{1,5})?")


class Guard:
    def __init__(self, bound: str, names: Iterable[str], has_tls: bool) -> None:
        self._names: Final = {name.lower() for name in (bound, *names)}
        self._is_local: Final = is_loopback(bound)
        self._schemes: Final = ("https",) if has_tls else ("http", "https")  # a proxy in front may add TLS

    def objection(self, headers: Mapping[str, str], needs_origin: bool) -> str:
        """Why a request is refused, if it is."""
        host, origin = headers.get("Host", "").lower(), headers.get("Origin")
        if not self._is_ours(host):
            return "The console does not answer to this host name. Add it to `hosts` under [console]."
        if origin is None and not needs_origin:
            return ""
        is_same = origin in [f"{scheme}://{host}" for scheme in self._schemes]
        return "" if is_same else "The console answers only its own page."

    def _is_ours(self, host: str) -> bool:
        """Another site can point a name of its own at this server, but cannot be served from our address."""
        found = _HOST.fullmatch(host)
        if found is None:
            return False
        name = found[1]
        return name in self._names or is_loopback(name) or (not self._is_local and _is_address(name))


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return False
    return True
