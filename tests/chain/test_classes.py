"""Prices, and the classes and increments that follow from them."""

import pytest

from venues.chain import ChainError


def table(*offers, root="XYZ"):
    rows = [[f"{root}250620C{100 + at:05}000", "0", offer] for at, offer in enumerate(offers)]
    return [["symbol", "bid", "ask"], *rows]


def mixed(*roots):
    return table() + [table("1.05", root=root)[1] for root in roots]


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        (["1,234.50"], 12_345_000),
        (["1.234,50"], 12_345_000),
        (["1\u202f234,5"], 12_345_000),
        (["1'234.50"], 12_345_000),
        (["1,15 $"], 11_500),
        ([".05"], 500),
        (["1.149999976158142"], 11_500),
        (["0,05", "1,150"], 11_500),
        (["0.05", "1,150"], 11_500_000),
        (["0,05", "1.150"], 11_500_000),
        (["$ -"], 0),
    ],
)
def test_spellings_of_a_price(read, cells, last):
    assert read(table(*cells), delimiter=";").classes[0].quotes[-1].offer == last


def test_a_mark_that_nothing_settles_is_refused(read):
    with pytest.raises(ChainError, match="'1,150' may have decimals or thousands"):
        read(table("1,150"), delimiter=";")


@pytest.mark.parametrize(
    ("offers", "root", "increments"),
    [
        (["0.05", "2.95", "3.10"], "XYZ", "nickel"),
        (["0.05", "3.05"], "XYZ", "penny"),
        (["2.99", "3.10"], "XYZ", "penny"),
        (["0.05", "3.01"], "XYZ", "all-penny"),
        (["0.05", "3.10"], "QQQ", "all-penny"),
    ],
)
def test_the_increments_are_the_coarsest_that_fit(read, offers, root, increments):
    assert read(table(*offers, root=root)).classes[0].increments == increments


def test_given_increments_hold_if_the_prices_fit(read):
    assert read(table("0.05"), increments="All_Penny").classes[0].increments == "all-penny"
    with pytest.raises(ChainError, match=r"line 3: the price 0\.07 is off the nickel increments"):
        read(table("0.05", "0.07"), increments="nickel")


def test_each_root_is_a_class_on_its_underlying(read):
    chain = read(mixed("SPXW", "SPX", "XYZ1", "XYZ", "SPXL"))
    assert [(each.root, each.underlying) for each in chain.classes] == [
        ("SPX", "SPX"),
        ("SPXL", "SPXL"),
        ("SPXW", "SPX"),
        ("XYZ", "XYZ"),
        ("XYZ1", "XYZ"),
    ]


def test_each_class_has_its_own_increments(read):
    chain = read(table("0.01") + table("0.05", root="XYZ1")[1:])
    assert [each.increments for each in chain.classes] == ["penny", "nickel"]


def test_a_ticker_with_a_share_class_makes_a_root_without_punctuation(read):
    (only,) = read("ticker,expiry,type,strike,bid,ask\nBRK.B,2025-06-20,C,500,1,2").classes
    assert (only.root, only.underlying) == ("BRKB", "BRK.B")


def test_a_given_root_picks_one_class(read):
    chain = read(mixed("SPX", "SPXW"), root="spxw")
    assert [each.root for each in chain.classes] == ["SPXW"]
    assert "Kept only SPXW; the file also has SPX." in chain.notes
