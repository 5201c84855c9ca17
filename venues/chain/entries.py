"""A chain's rows to series and their quotes."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import Final, NamedTuple, TypeVar

from exchange.engine.symbols import Contract, format_symbol
from venues.adapter import Quote
from venues.chain.layout import Block, Layout
from venues.tables import spellings
from venues.tables.dates import Dates
from venues.tables.notes import Notes
from venues.tables.numbers import Numbers
from venues.tables.spellings import Series
from venues.tables.table import Row, Table, TableError, is_blank, quoted

T = TypeVar("T")

_SATURDAY: Final = 5


class Entry(NamedTuple):
    line: int
    series: Series
    underlying: str | None
    quote: Quote


class EntryReader:
    """Reads rows by a layout. Raises `TableError`."""

    def __init__(self, table: Table, layout: Layout, dates: Dates, notes: Notes, root: str | None) -> None:
        self._table = table
        self._layout = layout
        self._dates = dates
        self._notes = notes
        self._root = root
        columns = [layout.strike]
        for block in layout.blocks:
            columns += [block.bid, block.offer, block.bid_size, block.offer_size]
        cells = (row.cells[column] for column in columns if column is not None for row in table.rows)
        self._numbers = Numbers(cells, delimiter=table.delimiter)

    def entries(self) -> Iterator[Entry]:
        for row in self._table.rows:
            underlying = _cell(row, self._layout.underlying)
            blocks = [block for block in self._layout.blocks if not _is_absent(row, block)]
            for block in blocks or self._layout.blocks:
                series = self._series(row, block)
                bid, bid_size = self._side(row, block.bid, block.bid_size)
                offer, offer_size = self._side(row, block.offer, block.offer_size)
                quote = Quote(
                    series=series.symbol, bid=bid, bid_size=bid_size, offer=offer, offer_size=offer_size
                )
                yield Entry(
                    row.line, series, None if is_blank(underlying) else spellings.ticker(underlying), quote
                )

    def _read(self, row: Row, column: int | None, reader: Callable[[str], T]) -> T:
        try:
            return reader(_cell(row, column))
        except ValueError as error:
            heading = _cell(self._table.header, column)
            raise TableError(f"in column {quoted(heading)}, {error}", row.line) from None

    def _side(self, row: Row, price_column: int, size_column: int | None) -> tuple[int, int]:
        price = self._read(row, price_column, self._numbers.price)
        if size_column is None:
            self._notes.add("Where the file has no size column, a quoted side has size 1")
            return (price, 1) if price else (0, 0)
        size = self._read(row, size_column, self._numbers.size)
        if not price:
            return 0, 0
        if size is None:
            self._notes.add("A price with no size was given size 1", row.line)
            return price, 1
        if size == 0:
            self._notes.add("A price with size 0 was read as an empty side", row.line)
            return 0, 0
        return price, size

    def _series(self, row: Row, block: Block) -> Series:
        if block.symbol is None:
            return self._series_from_terms(row, block)
        series = self._read(row, block.symbol, spellings.read_series)
        if term := self._contradiction(row, block, series.contract):
            raise TableError(f"the symbol {series.symbol} does not agree with {term}", row.line)
        return series

    def _series_from_terms(self, row: Row, block: Block) -> Series:
        layout = self._layout
        if layout.root is not None:
            root = self._read(row, layout.root, spellings.read_root)
        elif self._root is not None:
            root = self._root
        else:
            raise TableError("no column holds OSI symbols or a ticker; give the root with --root")
        contract = Contract(
            root,
            self._read(row, layout.expiry, self._dates.day),
            block.right or self._read(row, layout.right, _right),
            self._read(row, layout.strike, self._strike),
        )
        try:
            return Series(format_symbol(contract), contract)
        except ValueError as error:
            raise TableError(str(error), row.line) from None

    def _strike(self, cell: str) -> int:
        strike = self._numbers.price(cell)
        if strike is None:
            raise ValueError("the strike is missing")
        return strike

    def _contradiction(self, row: Row, block: Block, contract: Contract) -> str | None:
        """A term that differs from the symbol: the trace of shifted cells or a partly sorted sheet."""
        layout = self._layout
        right = block.right or spellings.right(_cell(row, layout.right))
        if right not in (None, contract.right):
            return f"its being listed as a {'call' if right == 'C' else 'put'}"
        if self._read(row, layout.strike, self._numbers.price) not in (None, contract.strike):
            return f"the strike {quoted(_cell(row, layout.strike))}"
        expiry = _cell(row, layout.expiry)
        if self._dates.is_date(expiry) and not self._expires(expiry, contract.expiry):
            return f"the expiry {quoted(expiry)}"
        return None

    def _expires(self, cell: str, expiry: date) -> bool:
        if self._dates.confirm(cell, expiry):
            return True
        # Until 2015 symbols carried the Saturday after the last day of trading.
        return expiry.weekday() == _SATURDAY and self._dates.confirm(cell, expiry - timedelta(days=1))


def _cell(row: Row, column: int | None) -> str:
    return "" if column is None else row.cells[column]


def _is_absent(row: Row, block: Block) -> bool:
    """Whether a row that pairs a call with a put lacks this one."""
    columns = (block.symbol, block.bid, block.offer)
    return block.symbol is not None and all(is_blank(_cell(row, column)) for column in columns)


def _right(cell: str) -> str:
    right = spellings.right(cell)
    if right is None:
        raise ValueError(f"{quoted(cell)} is neither call (C) nor put (P)")
    return right
