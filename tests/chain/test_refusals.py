"""A file that cannot be read is refused with its name, line and cause."""

import random

import pytest

from venues.chain import ChainError, read_chain, reader

CALL, PUT = "XYZ250620C00100000", "XYZ250620P00100000"
HEAD = "symbol,bid,ask\n"
TERMS = "ticker,expiry,type,strike,bid,ask\n"

FAULTS = {
    "the file is empty": " \n",
    "line 1: there are no quotes under the header": HEAD,
    "no header row found": f"{CALL},1,2",
    "web page, XML or JSON": "<!DOCTYPE html><p>Access denied",
    "Excel workbook": b"PK\x03\x04xl/workbook.xml",
    "line 1: the header has no ask column": f"symbol,bid,last\n{CALL},1,2",
    "line 1: .*no expiry column": "ticker,type,strike,bid,ask\nXYZ,C,100,1,2",
    "line 1: more than one column is named 'bid'": "strike,bid,ask,bid,ask\n100,1,2,3,4",
    "line 1: Calls and Puts must each have": f"Calls,Bid,Ask,Puts,Bid\n{CALL},1,2,{PUT},1",
    "line 1: Calls and Puts must each stand": f"Ask,Ask,Bid,Bid,Calls,Puts\n2,2,1,1,{CALL},{PUT}",
    "give the root with --root": "expiry,type,strike,bid,ask\n2025-06-20,C,100,1,2",
    "line 2: in column 'symbol', 'XYZ' is not an OSI symbol": HEAD + "XYZ,1,2",
    "line 3: in column 'symbol', the symbol is missing": HEAD + f"{CALL},1,2\n,1,2",
    "line 2: in column 'Puts', 'X' is not an OSI": f"Calls,Bid,Ask,Puts,Bid,Ask\n{CALL},1,2,X,1,2",
    "line 2: in column 'symbol', '#REF!'": HEAD + "#REF!,#REF!,#REF!",
    "line 2: in column 'bid', '01. Mai' is not a number": HEAD + f"{CALL},01. Mai,2",
    "line 2: in column 'bid', '-1' is negative": HEAD + f"{CALL},-1,2",
    "line 2: in column 'ask', '1e9' is above the limit": HEAD + f"{CALL},1,1e9",
    r"line 2: the price 1\.155 is not a whole number of cents": HEAD + f"{CALL},1.155,2",
    r"line 2: .*'1\.5' is not a whole number": f"symbol,bid,ask,bidsize\n{CALL},1,2,1.5",
    "line 2: in column 'type', 'buy' is neither call": TERMS + "XYZ,2025-06-20,buy,100,1,2",
    "line 2: in column 'strike', the strike is missing": TERMS + "XYZ,2025-06-20,C,,1,2",
    "line 2: the row has 5 cells but the header has 3": HEAD + f"{CALL},1,15,1,20",
    "line 2: a quotation mark is left open": HEAD + f'{CALL},"1,2\n{PUT},1,2\n',
    "line 3: .*the file is cut short": HEAD + f"{CALL},1,2\n{PUT},1",
    "line 2: .*a cell is missing": f"symbol,bid,ask,volume\n{CALL},2,50\n{PUT},1,2,50\n",
    "line 3: the row has 4 cells": HEAD + f"{CALL},1,2\nsymbol,strike,bid,ask\n{PUT},100,1,2\n",
    "line 3: the row has 1 of 3 cells": HEAD + f"{CALL},1,2\n{PUT};1;2\n",
    "line 3: .* is quoted .* on line 2; keep one": HEAD + f"{CALL},1,2\n{CALL},1,3",
    "line 2: .*does not agree with the strike '105'": f"symbol,strike,bid,ask\n{CALL},105,1,2",
    "line 2: .*does not agree with the expiry": f"symbol,expiry,bid,ask\n{CALL},2025-06-27,1,2",
    "line 2: .*listed as a put": f"symbol,type,bid,ask\n{CALL},put,1,2",
}


@pytest.mark.parametrize(("cause", "content"), FAULTS.items(), ids=FAULTS)
def test_faults_in_a_file(read, cause, content):
    with pytest.raises(ChainError, match=rf"chain\.csv: .*{cause}"):
        read(content)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"increments": "dime"}, "choose from all-penny, penny, nickel"),
        ({"root": "not a root"}, "is not an option root"),
        ({"root": "ABC"}, "no series has the root ABC; the file has XYZ"),
    ],
)
def test_faults_in_the_arguments(read, options, cause):
    with pytest.raises(ChainError, match=cause):
        read(HEAD + f"{CALL},1,2", **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(ChainError, match=r"absent\.csv: no such file"):
        read_chain(tmp_path / "absent.csv")


@pytest.mark.parametrize(("limit", "cause"), [("MAX_ROWS", "1 rows"), ("MAX_BYTES", "1 bytes")])
def test_limits(read, monkeypatch, limit, cause):
    monkeypatch.setattr(reader, limit, 1)
    with pytest.raises(ChainError, match=f"limit of {cause}"):
        read(HEAD + f"{CALL},1,2\n{PUT},1,2")


@pytest.mark.parametrize("layout", ["cboe", "yahoo", "plain"])
def test_damage_gives_a_chain_or_a_chain_error(read, example, layout):
    junk = [
        "",
        '"',
        "-",
        "0",
        "1e99",
        "9" * 400,
        "²",
        "Bid",
        "Puts",
        "call_ask",
        "31 Feb 25",
        "1:99 +99",
        CALL,
    ]
    chance = random.Random(layout)
    outcomes = set()
    for _ in range(200):
        rows = example(layout)[:7]
        for row in chance.choices([row for row in rows if row], k=2):
            at = chance.randrange(len(row))
            row[at : at + chance.randrange(2)] = [chance.choice(junk)]
        try:
            outcomes.add("read" if read(rows).classes else "empty")
        except ChainError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
