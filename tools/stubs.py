"""Generates the stubs in exchange/v1 from the protos: `python tools/stubs.py [FOLDER]`."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def generate(into: Path) -> None:
    protos = sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("protos/exchange/v1/*.proto"))
    services = [name for name in protos if "\nservice " in (ROOT / name).read_text(encoding="utf-8")]
    _protoc(f"--python_out={into}", f"--mypy_out=quiet:{into}", *protos)
    _protoc(f"--grpc_python_out={into}", f"--mypy_grpc_out=quiet:{into}", *services)


def _protoc(*arguments: str) -> None:
    # The mypy plug-ins are beside the interpreter, which need not be on the path.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", "grpc_tools.protoc", "-Iprotos", *arguments]
    subprocess.run(command, cwd=ROOT, env={**os.environ, "PATH": path}, check=True)


if __name__ == "__main__":
    generate(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT)
