"""Which column of a chain holds what."""

from dataclasses import dataclass, replace
from typing import Final

from venues.tables import spellings
from venues.tables.header import Header
from venues.tables.table import Table, column_name

_SIDES: Final = ("bid", "offer", "bid_size", "offer_size")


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


def find_layout(table: Table) -> Layout:
    """Raises `TableError` if the columns do not define series and their prices beyond doubt."""
    header = Header(table)
    blocks = _blocks(header)
    by_symbol = blocks[0].symbol is not None
    right = header.holding(header.columns("right"), spellings.right)
    root, underlying = _tickers(header, right, by_symbol=by_symbol)
    layout = Layout(
        format=_format(header.names, blocks),
        blocks=blocks,
        root=root,
        underlying=underlying,
        expiry=header.find("expiry", only=not by_symbol and len(blocks) == 1),
        right=header.find("right", only=False) if right is None else right,
        strike=header.find("strike", only=not by_symbol and len(blocks) == 1),
        date=header.find("date", only=False),
        last_trade=header.find("last_trade", only=False),
    )
    return layout if by_symbol else _with_terms(layout, header)


def _tickers(header: Header, right: int | None, *, by_symbol: bool) -> tuple[int | None, int | None]:
    """The columns of the root and of the underlying. One named `underlying` may hold its price instead."""
    roots = [column for column in header.columns("root") if column != right]
    underlyings = header.columns("underlying") + ([] if by_symbol else header.columns("ticker"))
    root = header.holding(roots + underlyings, spellings.ticker)
    return root, header.holding(underlyings, spellings.ticker)


def _format(names: list[str], blocks: tuple[Block, ...]) -> str:
    if len(blocks) == 2 and "calls" in names and "puts" in names:
        return "cboe"
    return "yahoo" if "contractsymbol" in names else "plain"


def _blocks(header: Header) -> tuple[Block, ...]:
    if named := tuple(block for right in "CP" if (block := _named_block(header, right))):
        return named
    if header.names.count(header.names[header.columns("bid")[0]]) == 2 and (places := _places(header)):
        return _side_by_side(header, places)
    if block := _named_block(header, None):
        return (block,)
    raise header.fault("the bid and ask columns do not make a pair")


def _named_block(header: Header, right: str | None) -> Block | None:
    bid, offer, bid_size, offer_size = (header.find(field, right) for field in _SIDES)
    if bid is None and offer is None:
        return None
    if bid is None or offer is None:
        raise header.fault("the bid and ask columns do not make a pair")
    symbol = header.holding(header.columns("symbol", right), spellings.is_series)
    return Block(right=right, symbol=symbol, bid=bid, offer=offer, bid_size=bid_size, offer_size=offer_size)


def _places(header: Header) -> dict[str, int] | None:
    """Where the words Calls and Puts stand, in the header or in the row of group names above it."""
    for row in (header.table.header, *header.table.titles[-1:]):
        words = (column_name(cell).removesuffix("options") for cell in row.cells)
        places = {spellings.right(word): column for column, word in enumerate(words) if len(word) > 1}
        if "C" in places and "P" in places:
            return {"C": places["C"], "P": places["P"]}
    return None


def _side_by_side(header: Header, places: dict[str, int]) -> tuple[Block, ...]:
    """Names repeat, so only position says whose a price is: the calls have one end of the row."""
    first, second = sorted(places, key=places.__getitem__)
    middle, width = _middle(header, places[first], places[second]), len(header.names)
    halves = {first: Header(header.table, range(middle)), second: Header(header.table, range(middle, width))}
    symbols = {
        right: half.columns("symbol", right) + half.columns("symbol") for right, half in halves.items()
    }
    by_symbol = header.holding(symbols["C"] + symbols["P"], spellings.is_series) is not None
    blocks = []
    for right in "CP":
        block = _named_block(halves[right], None)
        if block is None or (by_symbol and not symbols[right]):
            raise header.fault("Calls and Puts must each have their own symbol, Bid and Ask columns")
        blocks.append(replace(block, right=right, symbol=symbols[right][0] if by_symbol else None))
    return tuple(blocks)


def _middle(header: Header, first: int, second: int) -> int:
    """The column at which the second half of a row starts."""
    pairs = [header.columns(field) for field in _SIDES] + [[first, second]]
    if any(len(pair) == 1 for pair in pairs):
        raise header.fault("Calls and Puts must each have their own Bid and Ask columns")
    middle = min(max(pair) for pair in pairs if pair)
    if any(min(pair) >= middle for pair in pairs if pair):
        raise header.fault("Calls and Puts must each stand beside their own Bid and Ask columns")
    return middle


def _with_terms(layout: Layout, header: Header) -> Layout:
    """Check a layout that has no column of good symbols."""
    terms = {"expiry": layout.expiry, "strike": layout.strike}
    if layout.blocks[0].right is None:
        terms["type (call or put)"] = layout.right
    lacking = [term for term, column in terms.items() if column is None]
    if not lacking:
        return layout
    symbol = header.find("symbol", only=False)
    if symbol is not None and (len(lacking) == len(terms) or symbol != layout.underlying):
        # The symbols were meant to name the series, so the first row's fault is the better message.
        return replace(layout, blocks=tuple(replace(block, symbol=symbol) for block in layout.blocks))
    raise header.fault(f"the table has no column of OSI symbols, and no {' or '.join(lacking)} column")
