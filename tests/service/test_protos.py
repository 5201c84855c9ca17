"""The protos are well formed, and the committed stubs are theirs."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_buf_finds_no_fault():
    buf = shutil.which("buf", path=Path(sys.executable).parent) or "buf"
    result = subprocess.run([buf, "lint", "protos"], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_stubs_are_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/stubs.py", tmp_path], check=True)
    fresh, committed = (
        {path.name: path.read_bytes() for path in root.glob("exchange/v1/*_pb2*.py*")}
        for root in (tmp_path, ROOT)
    )
    assert fresh
    assert [name for name in fresh | committed if fresh.get(name) != committed.get(name)] == []
