"""Dates whose month is a word. Cboe's download writes its date in the language of the browser."""

import re
import unicodedata
from collections import defaultdict
from datetime import date
from typing import Final

# Each language's months, in the grammatical case that a date uses.
_LANGUAGES: Final = (
    "january february march april may june july august september october november december",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gener febrer març abril maig juny juliol agost setembre octubre novembre desembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januar februar marts april maj juni juli augusti september oktober november december",
    "januari februari maret april mei juni juli agustus september oktober november desember",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta "
    "heinäkuuta elokuuta syyskuuta lokakuuta marraskuuta joulukuuta",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
    "ledna února března dubna května června července srpna září října listopadu prosince",
    "januára februára marca apríla mája júna júla augusta septembra októbra novembra decembra",
    "január február március április május június július augusztus szeptember október november december",
    "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "січня лютого березня квітня травня червня липня серпня вересня жовтня листопада грудня",
    "ιανουαρίου φεβρουαρίου μαρτίου απριλίου μαΐου ιουνίου "
    "ιουλίου αυγούστου σεπτεμβρίου οκτωβρίου νοεμβρίου δεκεμβρίου",
)
_IRREGULAR: Final = {"janner": 1, "mar": 3, "mrt": 3, "mrz": 3, "маи": 5}
_SHORTEST: Final = 3
_WORD: Final = re.compile(r"[^\W\d_]+")


def _folded(text: str) -> str:
    """Without accents or case, which a spreadsheet may have dropped."""
    letters = unicodedata.normalize("NFD", text.upper().lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _month_words() -> dict[str, int]:
    """Every name, and every abbreviation that fits only one month."""
    months: defaultdict[str, set[int]] = defaultdict(set)
    for language in _LANGUAGES:
        for month, name in enumerate(_folded(language).split(), start=1):
            for length in range(_SHORTEST, len(name) + 1):
                months[name[:length]].add(month)
    return {word: found.pop() for word, found in months.items() if len(found) == 1} | _IRREGULAR


_MONTHS: Final = _month_words()


def worded_date(text: str) -> date | None:
    """The date in `20-Jun-25` or `16 de maio de 2025`, or None if no word is a month. Raises `ValueError`."""
    words = [word for word in _WORD.findall(_folded(text)) if word in _MONTHS]
    if len(words) == 2 and words[0].startswith("mar"):  # Tuesday, in the Romance languages
        del words[0]
    if not words:
        return None
    numbers = re.findall("[0-9]+", text)
    if len(words) > 1 or len(numbers) != 2:
        raise ValueError(f"{text!r} is not a whole date")
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return date(full_year(year), _MONTHS[words[0]], int(day))


def full_year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)
