"""Cells to exact prices and sizes, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Final

from exchange.engine.prices import CENT, DOLLAR, MAX_PRICE, MAX_SIZE, format_price
from venues.tables.table import is_blank, quoted

_CURRENCY: Final = re.compile(r"US\$|USD|[$€£]", re.IGNORECASE)
_SPELLINGS: Final = {
    mark: re.compile(
        rf"(?P<sign>[+-]?) *(?P<whole>[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}
_LONGEST: Final = 80
# Single precision, the coarsest binary form that a program may have held a price in.
_RELATIVE_NOISE: Final = Decimal(2) ** -23
_NOISE_AT_ZERO: Final = Decimal("1e-8")


class Numbers:
    """Reads one file's numbers. Its plain cells, such as `1,15`, decide the doubtful ones, such as `1,150`.

    The methods raise `ValueError` with a cause that reads well after the column's name.
    """

    def __init__(self, cells: Iterable[str], *, delimiter: str) -> None:
        self._readings = {cell: _readings(cell) for cell in set(cells)}
        self._marks = {mark for found in self._readings.values() if len(found) == 1 for mark in found}
        self._delimiter = delimiter

    def price(self, cell: str) -> int | None:
        """A price in 1/10,000 dollar, or None for a blank cell."""
        amount = self._amount(cell)
        if amount is None:
            return None
        units = amount * DOLLAR
        if units > MAX_PRICE:
            raise ValueError(f"{quoted(cell)} is above the limit of {format_price(MAX_PRICE)}")
        if units == int(units):
            return int(units)
        for step in (CENT, 1):
            nearest = round(units / step) * step
            if abs(units - nearest) <= units * _RELATIVE_NOISE + _NOISE_AT_ZERO:
                return nearest
        raise ValueError(f"{quoted(cell)} has more than four decimal places")

    def size(self, cell: str) -> int | None:
        """A number of contracts, or None for a blank cell."""
        amount = self._amount(cell)
        if amount is None:
            return None
        if amount > MAX_SIZE:
            raise ValueError(f"{quoted(cell)} is above the limit of {MAX_SIZE:,}")
        if amount != int(amount):
            raise ValueError(f"{quoted(cell)} is not a whole number")
        return int(amount)

    def _amount(self, cell: str) -> Decimal | None:
        readings = self._readings.get(cell) or _readings(cell)
        if not readings:
            if is_blank(_CURRENCY.sub("", cell).strip()):
                return None
            raise ValueError(f"{quoted(cell)} is not a number")
        values = set(readings.values())
        amount = values.pop() if len(values) == 1 else readings[self._decimal_mark(cell)]
        if amount < 0:
            raise ValueError(f"{quoted(cell)} is negative")
        return amount

    def _decimal_mark(self, cell: str) -> str:
        if len(self._marks) == 1:
            return next(iter(self._marks))
        # Where commas part the cells, a spreadsheet's decimal mark is the point.
        if not self._marks and self._delimiter == "," and "." in cell:
            return "."
        raise ValueError(
            f"{quoted(cell)} may have decimals or thousands, and the other numbers do not settle which; "
            "write prices with two decimal places and no thousands separators"
        )


def _readings(cell: str) -> dict[str, Decimal]:
    """The cell's value under each decimal mark that makes a number of it."""
    text = _CURRENCY.sub("", cell).strip()
    readings = {}
    for mark, spelling in _SPELLINGS.items():
        found = spelling.fullmatch(text) if len(text) <= _LONGEST else None
        if found and (found["whole"] or found["fraction"]):
            whole = re.sub("[^0-9]", "", found["whole"])
            readings[mark] = Decimal(
                f"{found['sign']}{whole}.{found['fraction'] or 0}{found['exponent'] or ''}"
            )
    return readings
