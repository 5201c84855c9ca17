"""What one start of the server tells the next, apart from the market's state. A replay does not need it."""

import json
from typing import Any, Final

from exchange.journal.store import Store


class Memos:
    """A change is stored with the next commit, so make it in the batch that it describes.

    `get` and `put` are for the few that are JSON, which stay in memory. `read` and `write` are for the many.
    """

    def __init__(self, store: Store) -> None:
        self._store: Final = store
        self._values: Final[dict[str, dict[str, Any]]] = {}
        self._changed: dict[str, bytes] = {}

    def get(self, key: str) -> dict[str, Any]:
        if key not in self._values:
            self._values[key] = json.loads(self.read(key) or "{}")
        return dict(self._values[key])

    def put(self, key: str, value: dict[str, Any]) -> None:
        if value != self.get(key):
            self._values[key] = value
            self.write(key, json.dumps(value, sort_keys=True).encode())

    def read(self, key: str) -> bytes:
        """Empty if there is none."""
        return self._changed[key] if key in self._changed else self._store.memo(key)

    def write(self, key: str, body: bytes) -> None:
        self._changed[key] = body

    def has_changed(self) -> bool:
        return bool(self._changed)

    def take_changed(self) -> dict[str, bytes]:
        changed, self._changed = self._changed, {}
        return changed
