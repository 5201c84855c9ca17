"""Dates whose month is a word. Cboe's download writes its date in the language of the browser."""

import re
from datetime import date, datetime
from typing import Final

from dateutil import parser

# English, French, German, Spanish, Portuguese, Italian and Dutch, without repeats.
_MONTHS: Final = (
    "jan january janv janvier januar ene enero janeiro gen gennaio januari",
    "feb february févr février februar febrero fev fevereiro febbraio februari",
    "mar march mars mär mrz märz marzo março mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo maio mag maggio mei",
    "jun june juin juni junio junho giu giugno",
    "jul july juil juillet juli julio julho lug luglio",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set setembro settembre",
    "oct october octobre okt oktober octubre out outubro ott ottobre",
    "nov november novembre noviembre novembro",
    "dec december déc décembre dez dezember dic diciembre dezembro dicembre",
)
_ENGLISH: Final = {name: names[:3] for names in _MONTHS for name in names.split()}
_JOINING_WORDS: Final = frozenset({"st", "nd", "rd", "th", "er", "of", "de", "del"})
_TOKEN: Final = re.compile(r"[0-9]+|[^\W\d_]+")
# dateutil fills what the text lacks from a default, so two defaults that agree show that nothing was lacking.
_DEFAULTS: Final = (datetime(2000, 1, 1), datetime(2004, 3, 2))


def worded_date(text: str) -> date:
    """The date in lower-case text such as `20-jun-25` or `16 de maio de 2025`. Raises `ValueError`."""
    tokens = [token for token in _TOKEN.findall(text) if token not in _JOINING_WORDS]
    numbers = [token for token in tokens if token.isdigit() and len(token) <= 4]
    if len(tokens) == 3 and len(numbers) == 2 and not _ENGLISH.keys().isdisjoint(tokens):
        english = " ".join(_ENGLISH.get(token, token) for token in tokens)
        days = {parser.parse(english, default=default).date() for default in _DEFAULTS}
        if len(days) == 1:
            return days.pop()
    raise ValueError(f"{text!r} is not a whole date")
