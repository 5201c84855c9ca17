"""Compiles the engine with mypyc, or leaves it interpreted where no C compiler works.

EXCHANGE_COMPILE=0 skips compilation; EXCHANGE_COMPILE=1 makes a missing compiler an error.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from setuptools import setup
from setuptools.command.build_py import build_py

NOTICE = "options-exchange: no working C compiler, so the engine will run interpreted (same results, slower)."
# The engine, and what else every order passes through. As one library, they are optimised as a whole.
COMPILED = [
    "engine/**/*",
    *(f"journal/{name}" for name in ("capture", "codec", "ledger", "restore", "state", "wire")),
    *(f"service/{name}" for name in ("draft", "entry", "intake", "legs", "refusal", "report", "reports")),
    *(f"service/{name}" for name in ("feeds/*", "latest", "roster", "tails", "views")),
    *(f"telemetry/{name}" for name in ("counts", "sampling", "tracer")),
]


def compiler_works() -> bool:
    if sys.platform == "win32":
        return "VCINSTALLDIR" in os.environ
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.c")
        probe.write_text("#include <Python.h>\nint probe(void) { return 0; }\n")
        command = [*compiler, "-I", sysconfig.get_path("include"), "-c", probe.name]
        try:
            return subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode == 0
        except OSError:
            return False


def with_flags(modules: list[Any]) -> list[Any]:
    """native.h mends a fault in the generated C. The modules other than the library only import that."""
    header = Path("exchange/engine/native.h").resolve()
    direct_calls = ["-fvisibility=hidden", "-fno-plt"] if sys.platform == "linux" else []
    for library in (module for module in modules if module.name.endswith("__mypyc")):
        flags = [f"/FI{header}"] if sys.platform == "win32" else ["-include", str(header)]
        library.extra_compile_args = [*library.extra_compile_args, *flags, *direct_calls]
    return modules


def sources() -> list[str]:
    paths = (path for pattern in COMPILED for path in Path("exchange").glob(f"{pattern}.py"))
    return sorted(str(path) for path in paths if path.stem != "__init__")


def extensions() -> list[Any]:
    choice = os.environ.get("EXCHANGE_COMPILE", "")
    if choice == "0":
        return []
    if choice != "1" and not compiler_works():
        print(NOTICE, file=sys.stderr)
        return []
    from mypyc.build import mypycify

    # The build environment lacks the service's libraries, so only what is compiled is checked here.
    options = ["--config-file=", "--follow-imports=silent", "--ignore-missing-imports", *sources()]
    return with_flags(mypycify(options, group_name="exchange.native", opt_level="2", debug_level="0"))


class BuildWithExamples(build_py):
    """The console's playground offers the scenarios of examples/, so a wheel carries them."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            folder = Path(self.build_lib, "exchange", "console", "examples")
            folder.mkdir(parents=True, exist_ok=True)
            for path in Path("examples").glob("*.scenario"):
                shutil.copy(path, folder)


setup(ext_modules=extensions(), cmdclass={"build_py": BuildWithExamples})
