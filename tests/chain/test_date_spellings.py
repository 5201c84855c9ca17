"""Expiries and the business date."""

from datetime import date

import pytest

from venues.chain import ChainError

CALL, LATER = "XYZ250620C00100000", "XYZ250718C00100000"


def table(*expiries):
    return [["root", "expiry", "type", "strike", "bid", "ask"]] + [
        ["XYZ", expiry, "C", "100", "1.15", "1.20"] for expiry in expiries
    ]


def download(stamp):
    return f"Example,Last: 1\n{stamp},Bid: 1,Ask: 2\nCalls,Bid,Ask,Puts,Bid,Ask\n{CALL},1,2,,,\n"


def symbols(chain):
    return [quote.series for quote in chain.classes[0].quotes]


@pytest.mark.parametrize(
    "expiry",
    [
        *("2025-06-20", "2025/6/20", "20250620", "250620", "06202025", "2025年6月20日", "2025. 6. 20."),
        *("6/20/2025", "6/20/25", "20/06/2025", "20.06.25", "20-06-2025", "Fri 6/20/2025", "2025-06-20 (W)"),
        *("20-Jun-25", "20JUN2025", "Jun 20 '25", "2025-Jun-20", "Friday, June 20th, 2025"),
        *("Freitag, 20. Juni 2025", "20 juin 2025", "20-giu-25", "20.июн.25", "２０２５－０６－２０"),
        *("45828", "45828,00", "45828.6667", "1750377600", "1750377600000", "1750377600000000000"),
        *("2025-06-20 00:00:00", "2025-06-20T00:00:00.000Z", "2025-06-20T16:00-04:00", "6/20/25 4:00 PM"),
    ],
)
def test_spellings_of_an_expiry(read, expiry):
    assert symbols(read(table(expiry))) == [CALL]


@pytest.mark.parametrize(
    "stamp",
    [
        "June 11, 2022, 8:47 PM EDT",
        "June 11, 2022 at 11:47\u202fPM EDT",
        "June 11, 2022 at 12:05 a.m. EDT",
        "11 June 2022 at 20:47 GMT-4",
        "11 juin 2022 à 20:47 UTC−4",
        "11 juin 2022 à 20 h 47 HAE",
        "11. Juni 2022 um 20:47 GMT-4",
        "11 de junio de 2022, 20:47 GMT-4",
        "11. juni 2022 kl. 20.47 GMT-4",
        "11 czerwca 2022 20:47 GMT-4",
        "11 HAZİRAN 2022 20:47 GMT-4",
        "11 июня 2022 г. в 20:47 GMT-4",
        "2022. június 11. 20:47 GMT-4",
        "2022年6月11日 GMT-4 下午8:47",
        "2022년 6월 11일 오후 8:47 GMT-4",
        "12 June 2022 at 02:47 GMT+2",
    ],
)
@pytest.mark.parametrize("quote", ['"', ""])
def test_cboe_dates_its_download_in_the_language_of_the_browser(read, stamp, quote):
    assert read(download(f"{quote}Date: {stamp}{quote}")).date == date(2022, 6, 11)


def test_tuesday_is_not_march(read):
    assert symbols(read(table("mar. 17 juin 2025", "mar. 18 mars 2025"))) == [
        "XYZ250318C00100000",
        "XYZ250617C00100000",
    ]


@pytest.mark.parametrize("expiries", [("7/3/2025", "6/20/2025"), ("3/7/2025", "20/6/2025"), ("03.07.2025",)])
def test_the_other_dates_or_points_settle_day_and_month(read, expiries):
    assert symbols(read(table(*expiries)))[-1] == "XYZ250703C00100000"


def test_a_symbol_settles_day_and_month(read):
    chain = read("date,symbol,expiry,bid,ask\n02/05/2025,XYZ250703C00100000,03/07/2025,1,2")
    assert chain.date == date(2025, 5, 2)


@pytest.mark.parametrize(
    ("expiry", "cause"),
    [
        ("7/3/2025", "may be 2025-03-07 or 2025-07-03.*YYYY-MM-DD"),
        ("25. 6. 20.", "ambiguous"),
        *((text, "is not a date") for text in ("20-Jun", "June 2025", "2025-02-30", "######", "", "30")),
    ],
)
def test_a_date_is_never_guessed(read, expiry, cause):
    with pytest.raises(ChainError, match=f"line 2: in column 'expiry', .*{cause}"):
        read(table(expiry))


def test_a_given_date_replaces_one_that_cannot_be_read(read):
    with pytest.raises(ChainError, match=r"line 2: 'yesterday' is not a date.*--date"):
        read(download("Date: yesterday"))
    assert read(download("Date: yesterday"), business_date=date(2025, 1, 2)).date == date(2025, 1, 2)


@pytest.mark.parametrize(
    ("heading", "first", "second", "day"),
    [
        ("lastTradeDate", "2025-05-14 19:00:00+00:00", "2025-05-17 00:10:00+00:00", date(2025, 5, 16)),
        ("lastTradeDate", "", "1747425600", date(2025, 5, 16)),
        ("lastTradeDate", "1970-01-01 00:00:00+00:00", "0", None),
        ("quote_date", "2025-05-15", "2025-05-16", date(2025, 5, 16)),
        ("date", "2025-06-20", "2025-07-18", None),
        ("remark", "2025-05-16", "2025-05-16", None),
    ],
)
def test_the_business_date_is_the_latest_in_new_york(read, heading, first, second, day):
    assert read(f"contractSymbol,bid,ask,{heading}\n{CALL},1,2,{first}\n{LATER},1,2,{second}").date == day
