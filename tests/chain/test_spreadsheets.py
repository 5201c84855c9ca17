"""However a spreadsheet saved a sample, it is the same chain."""

import csv
import io
import re

import pytest

pytestmark = pytest.mark.parametrize("layout", ["cboe", "yahoo", "plain"])


def content(chain):
    return chain.date, chain.format, chain.classes


def each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def each_decimal(rows, change):
    return each_cell(rows, lambda cell: change(cell) if re.fullmatch(r"-?\d+\.\d+", cell) else cell)


def top(rows):
    """The number of rows down to the header."""
    return next(line for line, row in enumerate(rows, start=1) if len(row) > 5)


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


EDITS = {
    "upper case": lambda rows: each_cell(rows, str.upper),
    "lower case": lambda rows: each_cell(rows, str.lower),
    "spaces": lambda rows: each_cell(rows, lambda cell: f" {cell}\u00a0"),
    "text formulas": lambda rows: each_cell(rows, lambda cell: f'="{cell}"'),
    "dollars": lambda rows: each_decimal(rows, lambda cell: f"${cell}"),
    "exponents": lambda rows: each_decimal(rows, lambda cell: f"{float(cell):.5E}"),
    "three places": lambda rows: each_decimal(rows, lambda cell: f"{float(cell):.3f}"),
    "titles": lambda rows: [["Bid, ask; and more"], [], ["Source:", "a broker"], *rows],
    "empty rows": lambda rows: [new for row in rows for new in (row, [], [""] * 30)],
    "padded rows": lambda rows: [row + [""] * (30 - len(row)) for row in rows],
    "empty first column": lambda rows: [["", *row] for row in rows],
    "units": lambda rows: [*rows[: top(rows)], ["-", "$", "$"], *rows[top(rows) :]],
    "footers": lambda rows: [*rows, ["Total", "", "240"], ["Quotes are delayed, by 15 minutes"]],
    "columns reversed": lambda rows: rows[: top(rows) - 1] + [row[::-1] for row in rows[top(rows) - 1 :]],
    "rows reversed": lambda rows: rows[: top(rows)] + rows[: top(rows) - 1 : -1],
    "two files joined": lambda rows: rows[:-3] + rows[: top(rows)] + rows[-3:],
}


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_edits_that_keep_the_meaning(read, example, layout, edit, delimiter):
    rows = example(layout)
    assert content(read(edit(rows), delimiter=delimiter)) == content(read(rows))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_decimal_commas_in_each_encoding(read, example, layout, encoding, delimiter):
    rows = [["Chaîne d’options"], *each_decimal(example(layout), lambda cell: cell.replace(".", ","))]
    assert content(read(rows, delimiter=delimiter, encoding=encoding)) == content(read(example(layout)))


def test_a_declared_separator_quoted_cells_and_old_line_ends(read, example, layout):
    text = as_text(example(layout), delimiter=":", quoting=csv.QUOTE_ALL, lineterminator="\r")
    assert content(read("sep=:\r" + text)) == content(read(example(layout)))


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("padding", [0, 2])
def test_a_file_that_was_opened_as_one_column_and_saved(read, example, layout, delimiter, padding):
    rows = [[line] + [""] * padding for line in as_text(example(layout)).splitlines()]
    assert content(read(rows, delimiter=delimiter)) == content(read(example(layout)))
