"""Words that name a time, a month, a series or a total, in the languages of users' files."""

import re
import unicodedata
from typing import Literal

Unit = Literal["year", "half", "quarter", "month", "week", "day", "hour", "date", "count"]

_UNITS: dict[Unit, str] = {
    "count": "t time period wave visit occasion zeit periode temps tiempo tempo tijd "
    "tid periodo период",
    "year": "year yr yyyy fy jahr annee ano anno jaar ar rok vuosi год 年 年份",
    "half": "half semester semestre halbjahr",
    "quarter": "quarter qtr yyyyq yearquarter yearqtr quartal trimestre kwartaal kvartal",
    "month": "month mon mm ym yyyymm yearmon yearmonth monat mois mes mese maand manad месяц 月",
    "week": "week wk kw yyyyww yearweek epiweek woche semaine semana settimana",
    "day": "day dd tag jour dia giorno dag 日",
    "hour": "hour hr stunde heure hora",
    "date": "date mdate qdate dt datetime timestamp yyyymmdd datum fecha dato дата 日期 日付",
}
# Also heart rate, millimetres, a diameter and so on. T is a temperature, unlike t.
_SYMBOLS = {"t", "hr", "mm", "dd", "dt", "ar", "kw", "mon", "tag", "dia", "tempo"}
_IDENTIFIER = re.compile(
    r"(.*[ _.-])?(id|subject|series|unit|patient|child|firm|no|code|fips|iso\d?|index)|unnamed: \d+"
)
_OCCASION = re.compile(
    r"base|pre|post|before|after|follow|final|start|end|birth|last|late|early|mid|test|exit"
)
_SEASON = re.compile(r"season|saison|term|day|dow|week|month|quart|qtr|^q$")
# As often a measurement as a time, so they count only where a time is expected.
_LOOSE = {"age", "years", "months", "weeks", "days", "hours", "times", "dates", "session", "step"}
_QUALIFIERS = {
    *("fiscal", "financial", "calendar", "iso", "epi", "no", "nr", "num", "number", "id", "code"),
    *("index", "end", "ending", "start", "beginning", "obs", "observation", "ref", "reference"),
    *("survey", "study", "point", "stamp", "s", "sec", "ms", "min", "utc", "local"),
}
_MONTHS = (
    "january januar janvier janv enero ene gennaio gen janeiro januari janner янв",
    "february februar fevrier fevr fev febrero febbraio fevereiro februari фев",
    "march marz maerz mrz mars marzo marco maart mrt мар",
    "april avril avr abril abr aprile апр",
    "may mai mayo maggio mag maio mei maj маи",
    "june juni juin junio giugno giu junho июн",
    "july juli juillet juil julio luglio lug julho июл",
    "august aout agosto ago augustus augusti авг",
    "september sept septembre septiembre settembre set setembro сен",
    "october oktober okt octobre octubre ottobre ott outubro out окт",
    "november novembre noviembre novembro ноя",
    "december dezember dez decembre diciembre dic dicembre dezembro des дек",
)
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
MONTHS = {
    name: number for number, names in enumerate(_MONTHS, 1) for name in (names[:3], *names.split())
}


def folded(text: str) -> str:
    """Normalise a text, so that case, accents and runs of spaces do not matter."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("–", "-").replace("−", "-"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


def bare(label: str) -> str:
    """Reduce a label to what a slip of case or of punctuation leaves alone."""
    return folded(label).rstrip(".,;:*")


def _words(name: object) -> set[str]:
    """Split a name into its words, without those that only qualify a unit."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) if isinstance(name, str) else ""
    return set(re.findall(r"[^\W_]+", folded(spaced))) - _QUALIFIERS


def unit_named(name: object, loosely: bool = False) -> Unit | None:
    """Return the finest unit of time in a name such as ``fiscal_year`` or ``YearMonth``.

    With ``loosely``, a name such as age counts too.
    """
    words = _words(name)
    if loosely and words and words <= _LOOSE:
        return "count"
    units = [unit for unit, names in _UNITS.items() if words & set(names.split())]
    known = {word for unit in units for word in _UNITS[unit].split()}
    return units[-1] if units and words <= known else None


def names_time(name: object, loosely: bool = False) -> bool:
    """Say whether a name gives a unit of time, and is not also a symbol for something else."""
    return bool(unit_named(name, loosely)) and (name == "t" or not _words(name) <= _SYMBOLS)


def names_season(name: object) -> bool:
    """Say whether a name is that of a part of a longer time, such as the day of the week."""
    return bool(unit_named(name) or _SEASON.search(folded(str(name))))


def names_identifier(name: object) -> bool:
    """Say whether a name is that of a series' label, such as id or subject."""
    return bool(_IDENTIFIER.fullmatch(folded(str(name))))


def names_occasion(label: object) -> bool:
    """Say whether a label is a time in words, such as Baseline or Final."""
    return bool(_OCCASION.search(folded(str(label))))


_TOTALS = (
    "totals? totale[sn]? totaux totaal totalt sub-?total sous-total sum summe suma somme soma "
    "somma summa zwischensumme gesamt(?:summe|ergebnis)? insgesamt razem ogołem celkem osszesen "
    "yhteensa toplam ialt итого всего συνολο 合計 合计 總計 总计 総計 小計 小计 計 합계 المجموع"
)
_OTHERS = (
    "mean average avg median sd std stdev s\\.d\\. variance var min max minimum maximum count n "
    "all overall mittel(?:wert)? durchschnitt moyenne media promedio gemiddelde среднее 平均 ytd"
)
_TOTAL = re.compile(rf"(?<![^\W\d_])(?:{'|'.join(map(folded, _TOTALS.split()))})(?![^\W\d_])")
_SUMMARY = re.compile(rf"(?<![^\W_])(?:{'|'.join(map(folded, _OTHERS.split()))})(?![^\W\d_])")


def names_total(label: object) -> bool:
    """Say whether a label has a word for a total."""
    return bool(_TOTAL.search(folded(str(label))))


def names_summary(label: object) -> bool:
    """Say whether a label has a word for any summary. Some are names too, so this is no proof."""
    return names_total(label) or bool(_SUMMARY.search(folded(str(label))))
