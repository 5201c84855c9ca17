from datetime import date

import pytest

from tests.replay.days import CALL, LEAN_CALL, ORDERS, QUOTES, archive, bar, lean_day, written
from venues.recorded import RecordedOrder, RecordingError, Tick, read_day, read_orders

DAY = date(2026, 1, 5)
MS = 1_000_000
OPEN = 34_200_000 * MS
HEADER = "time,symbol,venue,bid,bid_size,ask,ask_size"
TICK = Tick(OPEN + 250 * MS, CALL, "CBOE", 10_500, 3, 11_000, 4)


def test_a_lean_bar_takes_effect_when_it_closes(tmp_path):
    members = {
        f"day/{LEAN_CALL}": bar(1, 10_500, 3, 11_000, 4) + "34380000,,,,,0,9,9,9,11500,7\n",
        LEAN_CALL.replace("call_500000", "put_475000"): bar(0, 500, 1, 1_000, 2),
        "README.txt": "Not quotes.",
        f"__MACOSX/._{LEAN_CALL}": b"\0\5",
    }
    day = read_day(archive(tmp_path / "day.zip", members))
    assert (day.date, day.increments) == (DAY, {"XYZ": "nickel"})
    assert day.ticks == [
        Tick(OPEN + 60_000 * MS, "XYZ260116P00047500", "", 500, 1, 1_000, 2),
        Tick(OPEN + 120_000 * MS, CALL, "", 10_500, 3, 11_000, 4),
        Tick(OPEN + 240_000 * MS, CALL, "", 0, 0, 11_500, 7),
    ]
    assert day.notes == ("Files in the archive that are not minute quotes were skipped.",)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({}, "no LEAN minute quotes"),
        ({"quotes.csv": HEADER}, "unpack it first"),
        ({LEAN_CALL.replace("quote", "trade"): "34200000,1,1,1,1,1"}, "no LEAN minute quotes"),
        ({LEAN_CALL: ""}, "it has no quotes"),
        ({LEAN_CALL: "34200000,1,1,1,1,1"}, "line 1: the row has 6 cells"),
        ({LEAN_CALL: bar(0, "1.05", 1, "1.10", 1)}, "'1.05' is not a whole number"),
        ({LEAN_CALL: b"abcdefg\1"}, f"{LEAN_CALL}: this is binary data"),
        ({LEAN_CALL: "\n" * 2_000_000}, "over the limit"),
        ({LEAN_CALL.replace("0116", "1316"): ""}, "20261316 is not a date"),
        ({LEAN_CALL.replace("20260105", "19600105"): ""}, "not from 2000 to 2099"),
        ({LEAN_CALL: "", LEAN_CALL.replace("0105", "0106"): ""}, "more than one day"),
    ],
)
def test_a_foreign_archive_is_refused(tmp_path, members, cause):
    with pytest.raises(RecordingError, match=cause):
        read_day(archive(tmp_path / "day.zip", members))


def test_a_cut_archive_is_refused(tmp_path):
    path = lean_day(tmp_path / "day.zip")
    whole = path.read_bytes()
    for length in range(4, len(whole), 17):
        path.write_bytes(whole[:length])
        with pytest.raises(RecordingError, match="damaged or cut short"):
            read_day(path)


def test_no_damaged_byte_of_an_archive_is_misread(tmp_path):
    path = lean_day(tmp_path / "day.zip", 5)
    whole, day, refused = path.read_bytes(), read_day(path), 0
    for at in range(len(whole)):
        for bits in (0x01, 0x06, 0xFF):
            path.write_bytes(whole[:at] + bytes([whole[at] ^ bits]) + whole[at + 1 :])
            try:
                assert read_day(path) == day
            except RecordingError:
                refused += 1
    assert refused > len(whole)


@pytest.mark.parametrize(
    "time",
    [
        "09:30:00.250",
        "9:30:00.25 AM",
        '"09:30:00,250"',
        "34200250",
        "0.39583622685",
        "46027.39583622685",
        "2026-01-05 09:30:00.250",
        "2026-01-05T14:30:00.250Z",
        "2026-01-05T08:30:00.250000000-06:00",
        "1/5/2026 9:30:00.250",
        "05/01/2026 09:30:00.250",
        "05.01.2026 09:30:00.250",
        '"Jan 5, 2026 09:30:00.250 ET"',
        "1767623400.25",
        "1767623400250",
        "1767623400250000000",
    ],
)
def test_a_time_in_any_spelling(tmp_path, time):
    path = written(tmp_path / "q.csv", HEADER, f"{time},{CALL},CBOE,1.05,3,1.10,4")
    assert read_day(path, day=DAY).ticks == [TICK]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_as_a_european_spreadsheet_saves_it(tmp_path, encoding):
    lines = (
        "Cotations à New York;;",
        "",
        "Date;Time;Ticker;Expiration;Type;Strike;Exchange;Bid;Bid Size;Ask;Ask Size",
        "05.01.2026;09:30:00,250;xyz;16.01.2026;Call;50,00;Cboe;1,05;3;1,10;4",
    )
    day = read_day(written(tmp_path / "q.csv", *lines, encoding=encoding))
    assert (day.date, day.ticks) == (DAY, [TICK])


def test_a_price_with_no_size_is_kept_with_a_note(tmp_path):
    day = read_day(written(tmp_path / "q.csv", HEADER, f"09:30,{CALL},CBOE,1.05,,,4"), day=DAY)
    assert day.ticks == [Tick(OPEN, CALL, "CBOE", 10_500, 10, 0, 0)]
    assert day.notes == ("A price with no size was given size 10 (line 2).",)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["09:30:00"], "give --date"),
        (["30:00.3"], "line 2: time: '30:00.3' has lost its hour"),
        (["93000"], "could be several times"),
        (["2026-01-05 09:30 PST"], "is not a time"),
        (["14:30:00Z"], "needs a date too"),
        (["05/01/2026 09:30"], "is ambiguous"),
        (["2026-01-05 09:30", "2026-01-06 09:30"], "line 3: a replay is of one day"),
    ],
)
def test_a_doubtful_time_is_not_guessed(tmp_path, times, cause):
    path = written(tmp_path / "q.csv", HEADER, *(f"{time},{CALL},CBOE,1.05,3,1.10,4" for time in times))
    with pytest.raises(RecordingError, match=cause):
        read_day(path)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["symbol,bid,ask", f"{CALL},1,2"], "needs columns named time, symbol, bid, ask"),
        (["time,symbol,call bid,call ask", f"09:30,{CALL},1,2"], "a row for each series"),
        (["time,symbol,strike,bid,ask", "09:30,XYZ,50,1,2"], "root, expiry, type and strike"),
        (["time,symbol,bid,ask", "09:30,XYZ,1,2"], "'XYZ' is not an OSI symbol"),
    ],
)
def test_a_table_of_something_else_is_refused(tmp_path, lines, cause):
    with pytest.raises(RecordingError, match=cause):
        read_day(written(tmp_path / "q.csv", *lines), day=DAY)


def test_orders_are_put_in_time_order(tmp_path):
    lines = (
        "Time,Symbol,Side,Qty,Price,Route,Capacity,Id",
        f"09:31,{CALL},S,2,MKT,,,",
        f"09:30,{CALL},Buy,5,$1.10,find,Firm,mine",
    )
    first = {"price": 11_000, "routing": "FIND", "is_customer": False, "id": "mine"}
    assert read_orders(written(tmp_path / "o.csv", *lines), DAY)[0] == [
        RecordedOrder(time=OPEN, series=CALL, is_buy=True, size=5, **first),
        RecordedOrder(time=OPEN + 60_000 * MS, series=CALL, is_buy=False, size=2, price=None),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"09:30,{CALL},buy,5,,FIND", "a price or MKT"),
        (f"09:30,{CALL},hold,5,1.10,FIND", "side: 'hold' is not known"),
        (f"09:30,{CALL},buy,5,1.10,FNID", "did you mean 'find'"),
        (f"09:30,{CALL},buy,-5,1.10,FIND", "is negative"),
        (f"2026-01-06 09:30,{CALL},buy,5,1.10,FIND", "2026-01-05 and 2026-01-06"),
    ],
)
def test_a_bad_order_is_named_by_its_line(tmp_path, row, cause):
    with pytest.raises(RecordingError, match=f"o.csv: line 2: .*{cause}"):
        read_orders(written(tmp_path / "o.csv", "time,symbol,side,size,price,routing", row), DAY)


def test_the_examples_are_read_without_remark():
    day = read_day(QUOTES)
    orders, notes = read_orders(ORDERS, day.date)
    assert (len(day.ticks), len(orders), day.notes + notes) == (72, 16, ())
