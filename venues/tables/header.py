"""The names that files give their columns."""

from collections.abc import Callable, Iterable, Sequence
from typing import Final

from venues.tables.table import Table, TableError, column_name, quoted

# Each field's names, best first, as `column_name` spells them.
_NAMES: Final = {
    "symbol": "contractsymbol optionsymbol osisymbol occsymbol osi occ contractname optionticker series "
    "contract contractid option symbol ticker instrument",
    "root": "root optionroot rootsymbol tradingclass class",
    "underlying": "underlyingsymbol underlyingticker underlying underlier actsymbol stock",
    "ticker": "symbol ticker sym",
    "expiry": "expirationdate expirydate expiration expiry expiredate expdate expires exp exdate "
    "maturitydate maturity",
    "right": "optiontype callput putcall callorput putorcall right optionright cp pc cpflag opttype "
    "contracttype type kind side class option",
    "strike": "strike strikeprice strikepx exerciseprice",
    "bid": "bid bidprice bidpx bestbid bidusd",
    "offer": "ask offer askprice offerprice askpx offerpx bestask bestoffer askusd",
    "bid_size": "bidsize bidsz bidqty bidquantity bsize sizebid bestbidsize",
    "offer_size": "asksize offersize asksz offersz askqty offerqty askquantity offerquantity asize sizeask "
    "bestasksize bestoffersize",
    "date": "businessdate quotedate asofdate asof datadate snapshotdate tradedate date quotedatetime "
    "quotetime timestamp datetime",
    "time": "time quotetime ordertime timeofday timestamp datetime quotedatetime ts",
    "venue": "venue exchange exch market marketcenter participant",
    "side": "side buysell bs action direction",
    "size": "size quantity qty contracts",
    "limit": "price limit limitprice px",
    "routing": "routing route routingstrategy strategy",
    "capacity": "capacity origin",
    "id": "id orderid clientorderid clordid",
    "last_trade": "lasttradedate lasttradedatetime",
}
_RIGHT_WORDS: Final = {"C": ("call", "calls", "c"), "P": ("put", "puts", "p")}


class Header:
    """Finds fields among a table's columns, or among those in `part`."""

    def __init__(self, table: Table, part: range | None = None) -> None:
        self.table = table
        self.names = [
            column_name(cell) if part is None or column in part else ""
            for column, cell in enumerate(table.header.cells)
        ]

    def columns(self, field: str, right: str | None = None) -> list[int]:
        """Every column with one of the field's names, best first."""
        spellings = _spellings(field, right)
        return [column for wanted in spellings for column, name in enumerate(self.names) if name == wanted]

    def find(self, field: str, right: str | None = None, *, only: bool = True) -> int | None:
        """The column with the field's best name, which must be the only one of that name if `only`."""
        for column in self.columns(field, right):
            if only and self.names.count(self.names[column]) > 1:
                raise self.fault(f"more than one column is named {quoted(self.table.header.cells[column])}")
            return column
        return None

    def holding(self, columns: Iterable[int], fits: Callable[[str], object]) -> int | None:
        """The first column with a cell that fits. A name such as `symbol` or `type` can mean many things."""
        rows = self.table.rows
        return next((column for column in columns if any(fits(row.cells[column]) for row in rows)), None)

    def fault(self, cause: str) -> TableError:
        return TableError(cause, self.table.header.line)


def _spellings(field: str, right: str | None) -> Iterable[str]:
    names = _NAMES[field].split()
    if right is None:
        return names
    words = _RIGHT_WORDS[right]
    paired = [both for name in names for word in words for both in (word + name, name + word)]
    return [*paired, *words[:2]] if field == "symbol" else paired


def has_field(names: Sequence[str], field: str) -> bool:
    return any(not set(names).isdisjoint(_spellings(field, right)) for right in (None, "C", "P"))
