"""Running Node from the tests."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NODE = ROOT / "clients" / "node"

needs_node = pytest.mark.skipif(
    not (shutil.which("node") and shutil.which("npm") and (NODE / "node_modules").is_dir()),
    reason="needs Node, and `npm install` in clients/node",
)


def run(*command, cwd):
    environment = os.environ | {"EXCHANGE_PYTHON": sys.executable}
    result = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
