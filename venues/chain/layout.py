"""Which column of a chain holds what."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Final

from venues.chain.spellings import is_series
from venues.chain.table import Table, TableError, column_name, quoted

# Each field's names, best first, as `column_name` spells them.
_NAMES: Final = {
    "symbol": "contractsymbol optionsymbol osisymbol occsymbol osi occ contractname optionticker series contract "
    "option symbol ticker instrument",
    "root": "root optionroot rootsymbol tradingclass class",
    "underlying": "underlyingsymbol underlyingticker underlying underlier actsymbol stock",
    "ticker": "symbol ticker sym",
    "expiry": "expirationdate expirydate expiration expiry expiredate expdate expires exp exdate maturitydate "
    "maturity",
    "right": "optiontype callput putcall callorput putorcall right cp pc cpflag opttype contracttype type kind side",
    "strike": "strike strikeprice strikepx exerciseprice",
    "bid": "bid bidprice bidpx bestbid bidusd",
    "offer": "ask offer askprice offerprice askpx offerpx bestask bestoffer askusd",
    "bid_size": "bidsize bidsz bidqty bidquantity bsize sizebid bestbidsize",
    "offer_size": "asksize offersize asksz offersz askqty offerqty askquantity offerquantity asize sizeask "
    "bestasksize bestoffersize",
    "date": "businessdate quotedate asofdate asof datadate tradedate date quotedatetime quotetime timestamp "
    "datetime",
    "last_trade": "lasttradedate lasttradedatetime",
}
_SIDES: Final = ("bid", "offer", "bid_size", "offer_size")
_RIGHT_WORDS: Final = {"C": ("call", "calls", "c"), "P": ("put", "puts", "p")}


@dataclass(frozen=True, kw_only=True, slots=True)
class Block:
    """The columns of one series. A row has one block, or a call's and a put's."""

    right: str | None
    symbol: int | None
    bid: int
    offer: int
    bid_size: int | None
    offer_size: int | None


@dataclass(frozen=True, kw_only=True, slots=True)
class Layout:
    format: str
    blocks: tuple[Block, ...]
    root: int | None
    underlying: int | None
    expiry: int | None
    right: int | None
    strike: int | None
    date: int | None
    last_trade: int | None


def is_header(names: Sequence[str]) -> bool:
    """A bid, an offer and something that tells series apart: Cboe's title rows have only the first two."""
    identifies = _has(names, "symbol") or _has(names, "strike") or "calls" in names
    return identifies and _has(names, "bid") and _has(names, "offer")


def is_nearly_header(names: Sequence[str]) -> bool:
    return sum(_has(names, field) for field in ("symbol", "expiry", "strike", "bid", "offer")) >= 2


def what_header_lacks(table: Table) -> str:
    names = [column_name(cell) for cell in table.header.cells]
    lacking = [word for field, word in (("bid", "bid"), ("offer", "ask")) if not _has(names, field)]
    return f"the header has no {' or '.join(lacking or ['symbol', 'strike'])} column"


def find_layout(table: Table) -> Layout:
    """Raises `TableError` if the columns do not define series and their prices beyond doubt."""
    header = _Header(table)
    blocks = _blocks(header)
    by_symbol = blocks[0].symbol is not None
    root, underlying = header.find("root"), header.find("underlying")
    if not by_symbol and underlying is None:
        underlying = header.find("ticker")
    layout = Layout(
        format=_format(header.names, blocks),
        blocks=blocks,
        root=underlying if root is None else root,
        underlying=underlying,
        expiry=header.find("expiry", only=not by_symbol),
        right=header.find("right", only=not by_symbol),
        strike=header.find("strike", only=not by_symbol),
        date=header.find("date"),
        last_trade=header.find("last_trade"),
    )
    return layout if by_symbol else _with_terms(layout, header)


class _Header:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.names = [column_name(cell) for cell in table.header.cells]

    def find(self, field: str, right: str | None = None, *, only: bool = True) -> int | None:
        """The column with the field's best name, which must be the only one of that name if `only`."""
        for name in _spellings(field, right):
            if name in self.names:
                column = self.names.index(name)
                if only and self.names.count(name) > 1:
                    raise self.fault(
                        f"more than one column is named {quoted(self.table.header.cells[column])}"
                    )
                return column
        return None

    def symbols(self, right: str | None) -> int | None:
        """The first column of series. Its name is not enough, since `symbol` often heads the underlying."""
        for name in _spellings("symbol", right):
            if name in self.names:
                column = self.names.index(name)
                if any(is_series(row.cells[column]) for row in self.table.rows):
                    return column
        return None

    def fault(self, cause: str) -> TableError:
        return TableError(cause, self.table.header.line)


def _spellings(field: str, right: str | None) -> Iterable[str]:
    names = _NAMES[field].split()
    if right is None:
        return names
    words = _RIGHT_WORDS[right]
    return [both for name in names for word in words for both in (word + name, name + word)]


def _has(names: Sequence[str], field: str) -> bool:
    return any(not set(names).isdisjoint(_spellings(field, right)) for right in (None, "C", "P"))


def _format(names: list[str], blocks: tuple[Block, ...]) -> str:
    if len(blocks) == 2 and "calls" in names and "puts" in names:
        return "cboe"
    return "yahoo" if "contractsymbol" in names else "plain"


def _blocks(header: _Header) -> tuple[Block, ...]:
    named = tuple(block for right in "CP" if (block := _named_block(header, right)))
    if named:
        return named
    if "calls" in header.names and "puts" in header.names:
        return _cboe_blocks(header)
    if block := _named_block(header, None):
        return (block,)
    raise header.fault("the bid and ask columns do not make a pair")


def _named_block(header: _Header, right: str | None) -> Block | None:
    bid, offer, bid_size, offer_size = (header.find(field, right) for field in _SIDES)
    if bid is None and offer is None:
        return None
    if bid is None or offer is None:
        raise header.fault("the bid and ask columns do not make a pair")
    symbol = header.symbols(right)
    if symbol is None and right is not None and _RIGHT_WORDS[right][1] in header.names:
        symbol = header.names.index(_RIGHT_WORDS[right][1])
    return Block(right=right, symbol=symbol, bid=bid, offer=offer, bid_size=bid_size, offer_size=offer_size)


def _cboe_blocks(header: _Header) -> tuple[Block, ...]:
    """Names repeat, so only position says whose a price is: it follows its symbol."""
    symbols = {"C": header.names.index("calls"), "P": header.names.index("puts")}
    blocks = []
    for right, start in symbols.items():
        end = min((column for column in symbols.values() if column > start), default=len(header.names))
        part = _Header(header.table)
        part.names = [name if start < column < end else "" for column, name in enumerate(header.names)]
        block = _named_block(part, None)
        if block is None:
            raise header.fault("Calls and Puts must each be followed by their own Bid and Ask columns")
        blocks.append(replace(block, right=right, symbol=start))
    return tuple(blocks)


def _with_terms(layout: Layout, header: _Header) -> Layout:
    """Check a layout that has no column of good symbols."""
    terms = {"expiry": layout.expiry, "strike": layout.strike}
    if layout.blocks[0].right is None:
        terms["type (call or put)"] = layout.right
    lacking = [term for term, column in terms.items() if column is None]
    if not lacking:
        return layout
    symbol = header.find("symbol")
    if symbol is not None and (len(lacking) == len(terms) or symbol != layout.underlying):
        # The symbols were meant to name the series, so the first row's fault is the better message.
        return replace(layout, blocks=tuple(replace(block, symbol=symbol) for block in layout.blocks))
    raise header.fault(f"the table has no column of OSI symbols, and no {' or '.join(lacking)} column")
