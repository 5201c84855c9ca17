"""What a user's type checker makes of the values that go both ways."""

import subprocess
import sys

import pytest

from tests.clients.node import ROOT

PROGRAM = """
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import assert_type

from exchange_client import FeeRate, FirmLimits, Leg, QuoteLimits, Side

assert assert_type(QuoteLimits(interval="2s").interval, timedelta) == timedelta(seconds=2)
limits = replace(FirmLimits(firm="A", max_order_value="500"), max_daily_value="1.5")
assert assert_type(limits.max_order_value + limits.max_daily_value, Decimal) == Decimal("501.5")
rebate = FeeRate(per_contract="-0.2", liquidity="maker")
assert (rebate.per_contract, rebate.liquidity) == (Decimal("-0.20"), "MAKER")
assert assert_type(Leg(series="XYZ", side="buy").side, Side) is Side.BUY


def mistake() -> None:
    FeeRate(per_contract=0.5)  # type: ignore[arg-type]
"""


def run(*arguments):
    result = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)
    return result.returncode, result.stdout + result.stderr


def test_text_is_converted():
    assert run("-c", PROGRAM) == (0, "")


def test_a_type_checker_accepts_text(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    options = ("--strict", "--no-error-summary", "--follow-imports=silent", f"--cache-dir={tmp_path}")
    assert run("-m", "mypy", *options, tmp_path / "program.py") == (0, "")
