"""QuickFIX's FIX 4.2 acceptance scripts."""

import os
from pathlib import Path

import pytest

from tests.fix.echo import echoing
from tests.fix.scripts import run_script
from tests.service.harness import in_loop

DATA = Path(os.environ.get("EXCHANGE_SHARED_DATA") or Path(__file__).parents[3] / "shared" / "data")
SCRIPTS = sorted((DATA / "quickfix-fix42").glob("*.def"))
ABSENT = "QuickFIX's scripts are not distributed; set EXCHANGE_SHARED_DATA to the folder of quickfix-fix42/"
LOGON = """iCONNECT
I8=FIX.4.2|35=A|34=1|49=TW42|52=<TIME>|56=ISLD|98=0|108=30|
E8=FIX.4.2|35=A|34=1|49=ISLD|52=0|56=TW42|98=0|108=30|
"""


@pytest.mark.parametrize(
    "path",
    [pytest.param(path, id=path.stem) for path in SCRIPTS]
    or [pytest.param(None, marks=pytest.mark.skip(reason=ABSENT))],
)
@in_loop
async def test_script(path):
    async with echoing() as (port, clock, _):
        await run_script(path, port, clock)


@pytest.mark.parametrize(
    "script",
    [
        LOGON.replace("52=0|56=TW42|98=0|108=30", "52=0|56=TW42|98=0|108=31"),
        LOGON.replace("52=0|56=TW42|98=0|", "52=0|56=TW42|"),
        LOGON.replace("52=0|", "52=0|58=words|"),
        LOGON + "eDISCONNECT",
    ],
)
@in_loop
async def test_the_runner_notices_a_difference(script, tmp_path):
    (tmp_path / "wrong.def").write_text(script.replace("|", "\x01"))
    async with echoing() as (port, clock, _):
        with pytest.raises(AssertionError, match=r"wrong\.def:[34]"):
            await run_script(tmp_path / "wrong.def", port, clock)
