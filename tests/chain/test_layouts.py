"""Which columns make a chain."""

import os
from datetime import date
from pathlib import Path

import pytest

from venues import Quote
from venues.chain import read_chain

REPOSITORY = Path(__file__).parents[2]
CALL, PUT = "XYZ250620C00100000", "XYZ250620P00100000"
PAIR = [(CALL, 11_500, 12_000), (PUT, 21_000, 22_500)]


def prices(chain):
    return [(quote.series, quote.bid, quote.offer) for each in chain.classes for quote in each.quotes]


@pytest.mark.parametrize("layout", ["cboe", "yahoo", "plain"])
def test_the_three_samples_are_one_chain(read, example, layout):
    chain = read(example(layout))
    (xyz,) = chain.classes
    assert (chain.format, chain.date) == (layout, date(2025, 5, 16))
    assert (xyz.root, xyz.underlying, xyz.increments, len(xyz.quotes)) == ("XYZ", "XYZ", "penny", 24)
    assert prices(chain)[1] == ("XYZ250606C00095000", 61_000, 62_500)
    assert prices(chain) == prices(read(example("plain")))


def test_a_real_cboe_download():
    folder = Path(os.environ.get("EXCHANGE_SHARED_DATA") or REPOSITORY.parent / "shared" / "data")
    path = folder / "cboe-spy-2025-05-16.csv"
    if not path.exists():
        pytest.skip(f"{path.name} is Cboe's and is not distributed; set EXCHANGE_SHARED_DATA to its folder")
    chain = read_chain(path)
    (spy,) = chain.classes
    assert (chain.format, chain.date) == ("cboe", date(2025, 5, 16))
    assert (spy.root, spy.underlying, spy.increments, len(spy.quotes)) == ("SPY", "SPY", "all-penny", 3160)
    expected = [
        (cells[at], round(float(cells[at + 3]) * 10_000), round(float(cells[at + 4]) * 10_000))
        for cells in (line.split(",") for line in path.read_text().splitlines()[4:])
        for at in (1, 12)
    ]
    assert prices(chain) == sorted(expected)


LAYOUTS = {
    "symbols alone": f"symbol,bid,ask\n{PUT},2.10,2.25\n{CALL},1.15,1.20",
    "Yahoo's page": f"Contract Name,Strike,Bid,Ask\n{CALL},100,1.15,1.20\n{PUT},100,2.10,2.25",
    "padded, prefixed": "OSI,Bid,Offer\nxyz   250620c00100000,1.15,1.2\nO:XYZ250620P00100000,2.1,2.25",
    "a broker's symbols": "Symbol,Bid,Ask\n.XYZ250620C100,1.15,1.2\n-XYZ250620P100.0,2.1,2.25",
    "symbol is the ticker": "Symbol,Exp,C/P,Strike,Bid,Ask\nxyz,6/20/25,c,100,1.15,1.2\n"
    "XYZ.,6/20/25,PUTS,100,2.1,2.25",
    "underlying is a price": "underlying,ticker,expiry,type,strike,bid,ask\n"
    "99.5,XYZ,2025-06-20,C,100,1.15,1.2\n99.5,XYZ,2025-06-20,P,100,2.1,2.25",
    "type is not the right": "ticker,type,class,expiry,strike,bid,ask\n"
    "XYZ,American,call,2025-06-20,100,1.15,1.2\nXYZ,American,put,2025-06-20,100,2.1,2.25",
    "the stock's quote first": "Symbol,Bid,Ask\nXYZ,99,101\nSymbol,Expiry,Type,Strike,Bid,Ask\n"
    "XYZ,2025-06-20,C,100,1.15,1.2\nXYZ,2025-06-20,P,100,2.1,2.25",
    "empty ends dropped": f"symbol,bid,ask,remark\n{CALL},1.15,1.2\n{PUT},2.1,2.25,",
    "named halves": "root,expiry,Call Bid,Call Ask,strike,bid_put,ask_put\nXYZ,250620,1.15,1.2,100,2.1,2.25",
    "group names": ",,CALLS,,,PUTS,\nSymbol,Expiry,Bid,Ask,Strike,Bid,Ask\nXYZ,20JUN25,1.15,1.2,100,2.1,2.25",
    "puts first": f"Puts,Bid,Ask,Calls,Bid,Ask\n{PUT},2.1,2.25,{CALL},1.15,1.2",
    "mirrored": f"Calls,Bid,Ask,Strike,Ask,Bid,Puts\n{CALL},1.15,1.2,100,2.25,2.1,{PUT}",
    "through pandas": f",Calls,Bid,Ask,Puts,Bid.1,Ask.1\n0,{CALL},1.15,1.2,{PUT},2.1,2.25",
    "a half missing": f"Calls,Bid,Ask,Puts,Bid,Ask\n{CALL},1.15,1.2,,,\n,,,{PUT},2.1,2.25",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_other_arrangements_of_columns(read, text):
    assert prices(read(text)) == PAIR


def test_cboe_until_2018_keeps_the_best_of_all_exchanges(read):
    chain = read(
        "XY.Z (EXAMPLE CORP),100.40,+0.35,\n"
        "May 16 2025 @ 19:06 ET,Bid,100.39,Ask,100.41,Size,1x2,Vol,1000,\n"
        "Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int,\n"
        "25 Jun 100.00 (XYZ2520F100-E),0,0,1.1,1.3,0,0,25 Jun 100.00 (XYZ2520R100-E),0,0,2,2.3,0,0,\n"
        "25 Jun 100.00 (XYZ2520F100),0,0,1.15,1.2,0,0,25 Jun 100.00 (XYZ2520R100),0,0,2.1,2.25,0,0,\n"
    )
    assert (chain.date, chain.classes[0].underlying, prices(chain)) == (date(2025, 5, 16), "XY.Z", PAIR)


def test_a_table_without_a_ticker_takes_the_root_it_is_given(read):
    table = "expiry,type,strike,bid,ask\n2025-06-20,C,100,1.15,1.2\n2025-06-20,P,100,2.1,2.25"
    assert prices(read(table, root="xyz")) == PAIR


@pytest.mark.parametrize(
    ("cells", "bid", "size"),
    [("1.15,7", 11_500, 7), ("1.15,", 11_500, 1), ("1.15,0", 0, 0), ("0,7", 0, 0), ("N/A,-", 0, 0)],
)
def test_a_side_needs_a_price_and_a_size(read, cells, bid, size):
    (quote,) = read(f"symbol,bid,bid size,ask,ask size\n{CALL},{cells},1.2,9").classes[0].quotes
    assert quote == Quote(series=CALL, bid=bid, bid_size=size, offer=12_000, offer_size=9)


def test_what_is_skipped_or_odd_is_noted_with_its_lines(read):
    chain = read(
        f"symbol,bid,ask\n{CALL},1.2,1.2\n{CALL},1.2,1.2\nPuts\n{PUT},2.3,2.25\n",
        business_date=date(2025, 7, 1),
    )
    assert chain.notes == (
        "Skipped text that is not a quote (line 4).",
        "Where the file has no size column, a quoted side has size 1.",
        "Skipped a repeat of an earlier row (line 3).",
        "A quote is locked: the bid equals the offer (line 2).",
        "A series expired before the business date, 2025-07-01 (lines 2, 5).",
        "A quote is crossed: the bid is above the offer (line 5).",
    )
