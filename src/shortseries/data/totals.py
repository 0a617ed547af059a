"""Words that label a total or another summary, which is not data."""

import re

from shortseries.data.vocabulary import folded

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
    return bool(_TOTAL.search(folded(str(label))))


def names_summary(label: object) -> bool:
    """Some of these words are also names, so they need other evidence beside them."""
    return names_total(label) or bool(_SUMMARY.search(folded(str(label))))
