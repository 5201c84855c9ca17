"""What one start of the server tells the next about how it was set up. A replay does not need it."""

import json
from typing import Any, Final

from exchange.journal.store import Store


class Memos:
    """A change is stored with the next commit, so make it in the batch that it describes."""

    def __init__(self, store: Store) -> None:
        self._values: Final = {key: json.loads(body) for key, body in store.memos().items()}
        self._changed: dict[str, bytes] = {}

    def get(self, key: str) -> dict[str, Any]:
        return dict(self._values.get(key, {}))

    def put(self, key: str, value: dict[str, Any]) -> None:
        if value != self.get(key):
            self._values[key] = value
            self._changed[key] = json.dumps(value, sort_keys=True).encode()

    def take_changed(self) -> dict[str, bytes]:
        changed, self._changed = self._changed, {}
        return changed
