"""Runs the deployments' own command lines as processes on loopback."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
PATIENCE = 120
SERIES = ("AAA350119C00050000", "BBB350119C00050000")
PATH = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
IN_THE_IMAGE = {"exchange": [sys.executable, "-m", "exchange"], "python": [sys.executable]}


def needs(program, package):
    return pytest.mark.skipif(shutil.which(program, path=PATH) is None, reason=f"needs {package}")


def replaced(text, changes):
    for old, new in changes.items():
        text = text.replace(old, str(new))
    return text


def local(command, changes):
    """A container's command, with this machine's programs, paths and ports."""
    words = [replaced(word, {"/opt/exchange/": f"{DEPLOY}/", **changes}) for word in command]
    return [*IN_THE_IMAGE.get(words[0], words[:1]), *words[1:]]


def environment(more):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("OTEL_")}
    return {**kept, "PATH": PATH, **more}


def run(*command, **env):
    return subprocess.run(
        command, capture_output=True, text=True, cwd=ROOT, env=environment(env), timeout=PATIENCE, check=False
    )


def check(*command, **env):
    done = run(*command, **env)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


class Running:
    def __init__(self, process, log):
        self.process, self.log = process, log

    def said(self, text):
        """Waits for it, and gives all the output so far."""
        until(lambda: text in self.log.read_text() or self.process.poll() is not None)
        assert text in self.log.read_text(), self.log.read_text()
        return self.log.read_text()


@contextmanager
def running(command, log, **env):
    with log.open("w") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, cwd=ROOT, env=environment(env), start_new_session=True
        )
    try:
        yield Running(process, log)
    finally:
        process.terminate()
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()


def trade(client, series):
    """One contract, well inside any away market. Gives the partition that the orders went to."""
    client.sell(series=series, size=1, price="1.05")
    outcome = client.buy(series=series, size=1, price="1.05")
    assert outcome.order.status == "FILLED"
    return int(outcome.order_id) // 10**12
