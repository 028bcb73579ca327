"""What a column's heading says about it, in the languages that price files come in."""

import re
from functools import lru_cache

from varnotes._base.dates import fold
from varnotes.data._numbers import is_number

_CLOSE = (
    r"clos(e|ing)|schluss|cloture|fermeture|cierre|chiusura|fechamento|fecho|\bslot|stangn|slutk"
    r"|sluttk|lukke|paatos|zamkniecie|kapan|\bzavir|\bzaver|\bzaro|inchidere|penutupan"
    r"|κλεισ|закр[ыи]т|收盘|收盤|終値|종가"
)
_ADJUSTED = (
    r"(?<!un)(?<!non )(?<!not )adj(ust|close|\b)|\bbereinigt|ajust|aggiust|angepasst|justerad"
    r"|aangepast|skorygow|προσαρμ|скорр|調整後|复权|수정"
)
_LAST = (
    r"\blast\b|settle|zuletzt|letzter|dernier|ultimo|senaste|laatste|ostatnio|simdi|terakhir"
    r"|τελευτ|послед"
)
_PRICE = (
    r"^(price|prc|mid|obs value|nav|kurs|preis|cours|prix|precio|prezzo|preco|koers|pris"
    r"|τιμη|цена)\b"
)
_OTHER_PRICE = r"open|high|\blow|prev|vortag|\bbid\b|\bask\b"
_RETURN = r"(?<!total )return|\b(log)?retx?s?\b|rendite|rendement|rendimento|avkastning|αποδοσ"
_NO_PRICE = (
    rf"\bvol\b|volum|umsatz|turnover|(?<!ex)change|\bchg|%|{_RETURN}|openint|\btime\b"
    r"|^dividends?( amount)?$|^(stock )?splits?\b(?! adj)|factor$"
    r"|^(year|month|day|week|id|no|nr|permno|notes?|comments?)$"
)
_FILLER = r"\d+|\w{1,3}|price|value|index|daily|official|kurs|cours|prix|precio|prezzo|τιμη|цена"

#: The ranks, best first. Any rank before UNKNOWN is a close of some kind.
ADJUSTED, CLOSE, LAST, PRICE, UNKNOWN, NO_PRICE = range(6)


def _words(heading: str) -> str:
    heading = re.sub(r"^\S+\.(?=(Open|High|Low|Close|Volume|Adjusted)$)", "", heading[:200])  # R
    heading = re.sub(r"(?i)(?<=close) *(adjusted )?close price adjusted for.*", "", heading)
    return re.sub(r"[^\w%]+|_", " ", fold(heading)).strip()


@lru_cache(maxsize=1000)
def rank(heading: str) -> int:
    """How likely the column under this heading is to be the one wanted."""
    words = _words(heading)
    if re.search(_NO_PRICE, words):
        return NO_PRICE
    if re.search(_OTHER_PRICE, words):
        return UNKNOWN
    ranks = {ADJUSTED: _ADJUSTED, CLOSE: _CLOSE, LAST: _LAST, PRICE: _PRICE}
    return next((rank for rank, pattern in ranks.items() if re.search(pattern, words)), UNKNOWN)


def is_plain(heading: str) -> bool:
    """Whether a close's heading says nothing else, unlike the company Close Brothers."""
    kinds = "|".join([_ADJUSTED, _CLOSE, _LAST, _PRICE, f"^({_FILLER})$"])
    return all(re.search(kinds, word) for word in _words(heading).split())


def is_unit(heading: str) -> bool:
    """Whether a heading is only a unit, such as EUR or (points)."""
    return (is_number(f"1 {heading}") and not is_number(heading)) or heading.startswith(("(", "["))


def names_details(label: str) -> bool:
    """Whether the label of a row of headings announces details of the series, not their names."""
    return bool(re.search(r"currency|unit|decimal|update|frequency|source", _words(label)))


def names_other_price(heading: str) -> bool:
    """Whether a heading announces an open, a high, a low or a quote."""
    return bool(re.search(_OTHER_PRICE, _words(heading)))


def names_returns(heading: str) -> bool:
    """Whether a heading announces returns."""
    return bool(re.search(_RETURN, _words(heading)))


def names_tickers(heading: str) -> bool:
    """Whether a heading announces the names of stacked series."""
    names = r"tic(ker)?|symbol|isin|ric|permno|gvkey|\w* ?code|id"
    return bool(re.fullmatch(names, _words(heading)))


def names_dates(heading: str) -> bool:
    """Whether a heading announces dates."""
    starts = r"dat[aeou]|fecha|day|tag\b|tarih|time|unix|epoch|t$|ημερομ|дата|日期|日付|날짜"
    return bool(re.search(rf"^({starts})|(date|\btime)\b", _words(heading)))
