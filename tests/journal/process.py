"""The real server, as a process of the test's own on a free loopback port."""

import os
import subprocess
import sys
import threading

from grpc import StatusCode

from tests.journal.requests import ABC, ABC_PUT, XYZ

COMMAND = [sys.executable, "-c", "from exchange.cli import main; main()"]
PATIENCE = 60
# gRPC itself cancels a call that arrives as its server stops, and gives INTERNAL if a write races the end.
SERVER_LOST = {StatusCode.UNAVAILABLE, StatusCode.CANCELLED, StatusCode.INTERNAL}
SETTINGS = f"""
[server]
business_date = "2026-01-05"
[venues]
[classes.ABC]
series = ["{ABC}", "{ABC_PUT}"]
route_timer = "10ms"
[classes.XYZ]
series = ["{XYZ}"]
route_timer = "30ms"
"""


def run_command(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=False)


class ServerProcess:
    def __init__(self, folder, settings="", *, file_bytes=None, clock="real", plug_ins=None):
        config, self.log = folder.with_suffix(".toml"), folder.with_suffix(".log")
        config.write_text(SETTINGS.replace("[server]", f'[server]\nclock = "{clock}"') + settings)
        paths = filter(None, [plug_ins, os.environ.get("PYTHONPATH")])
        env = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, paths))}
        command = list(COMMAND)
        if file_bytes:
            limit = f"resource.setrlimit(resource.RLIMIT_FSIZE, ({file_bytes}, {file_bytes}))"
            command[-1] = f"import resource; {limit}; {command[-1]}"
        command += ["serve", "--config", config, "--data", folder, "--port", "0", "--until-stdin-closes"]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True, env=env
            )
        self.banner = ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.process.stdin.close()
        self.process.stdout.close()

    def address(self):
        """Waits until it listens."""
        watchdog = threading.Timer(PATIENCE, self.process.kill)
        watchdog.start()
        try:
            while "Listening on " not in self.banner:
                line = self.process.stdout.readline()
                assert line, f"the server did not start:\n{self.log.read_text()}"
                self.banner += line
        finally:
            watchdog.cancel()
        return self.banner.partition("Listening on ")[2].split()[0]

    def kill(self):
        self.process.kill()
        return self.process.wait()

    def stop(self, signal):
        self.process.send_signal(signal)
        return self.process.wait(PATIENCE)
