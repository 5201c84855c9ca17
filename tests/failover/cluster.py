"""Server processes that share a stream, and what each has said of its part."""

import asyncio
import signal
import threading
from contextlib import ExitStack

from tests.journal.process import PATIENCE, ServerProcess


class Member(ServerProcess):
    def __init__(self, folder, settings, **options):
        super().__init__(folder, settings, **options)
        self.folder, self.config, self.lines = folder, folder.with_suffix(".toml"), []
        self._is_frozen = False
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __exit__(self, *_):
        self.kill()
        self._reader.join()
        super().__exit__()

    def _read(self):
        for line in self.process.stdout:
            self.lines.append(line.strip())

    def _last_word(self):
        said = [line for line in self.lines if line.startswith(("Standing by", "Listening", "No longer"))]
        return said[-1] if said and self.process.poll() is None and not self._is_frozen else ""

    def leads(self):
        return self._last_word().startswith("Listening on")

    def stands_by(self):
        return self._last_word().startswith("Standing by on")

    def address(self):
        return self.lines[0].split()[3].rstrip(",")

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)
        self._is_frozen = True

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)
        self._is_frozen = False


class Cluster(ExitStack):
    def __init__(self, folder, settings, **options):
        super().__init__()
        self.folder, self.settings, self.options, self.members = folder, settings, options, {}

    def start(self, name, **options):
        member = Member(self.folder / name, self.settings, **self.options, **options)
        self.members[name] = self.enter_context(member)
        return member

    async def leader(self, but=None):
        def found():
            return next((each for each in self.members.values() if each.leads() and each is not but), None)

        return await self.until(found)

    async def pair(self):
        """The leader and a standby."""
        for name in "ab":
            if name not in self.members or self.members[name].process.poll() is not None:
                self.start(name)
        a, b = self.members["a"], self.members["b"]
        await self.until(lambda: (a.leads() and b.stands_by()) or (b.leads() and a.stands_by()))
        return (a, b) if a.leads() else (b, a)

    async def until(self, condition):
        try:
            async with asyncio.timeout(PATIENCE):
                while not (result := condition()):  # noqa: ASYNC110
                    await asyncio.sleep(0.01)
                return result
        except TimeoutError:
            said = [f"{name}: {each.lines}\n{each.log.read_text()}" for name, each in self.members.items()]
            raise AssertionError("\n".join(said)) from None
