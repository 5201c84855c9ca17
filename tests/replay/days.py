"""Small recorded days, and the command that replays them."""

import subprocess
import sys
import zipfile
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"
QUOTES, ORDERS = EXAMPLES / "replay-quotes.csv", EXAMPLES / "replay-orders.csv"
CALL = "XYZ260116C00050000"
LEAN_CALL = "20260105_xyz_minute_quote_american_call_500000_20260116.csv"
COMMAND = [sys.executable, "-m", "exchange"]


def exchange(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=False)


def written(path, *lines, encoding="utf-8"):
    path.write_text("\n".join(lines) + "\n", encoding=encoding)
    return path


def bar(minute, bid, bid_size, offer, offer_size):
    """A LEAN row, that many minutes after 9:30. Only the closing prices matter."""
    return f"{(570 + minute) * 60_000},1,1,1,{bid},{bid_size},9,9,9,{offer},{offer_size}\r\n"


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, text in members.items():
            packed.writestr(name, text)
    return path


def lean_day(path, minutes=60):
    bids = [10_000 + 500 * (minute * 7 % 4) for minute in range(minutes)]
    return archive(
        path, {LEAN_CALL: "".join(bar(at, bid, 8, bid + 1_000, 12) for at, bid in enumerate(bids))}
    )
