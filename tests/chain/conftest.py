import csv
import io
from pathlib import Path

import pytest

from venues.chain import read_chain

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def read(tmp_path):
    """Reads a chain given as bytes, text or rows of cells."""

    def read(content, *, delimiter=",", encoding="utf-8", **options):
        if isinstance(content, list):
            text = io.StringIO()
            csv.writer(text, delimiter=delimiter).writerows(content)
            content = text.getvalue()
        path = tmp_path / "chain.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return read_chain(path, **options)

    return read


@pytest.fixture
def example():
    """The rows of cells in one of the sample chains."""
    return lambda layout: list(csv.reader((EXAMPLES / f"chain-{layout}.csv").read_text().splitlines()))
