"""Parse every printed number from the papers' text: ``python transcribe.py FOLDER [OUT]``.

FOLDER holds the papers as ``<study>.txt``. The project cannot ship them.
"""

import csv
import re
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

Value = tuple[str, str, str]
NUMBER = r"-?\d*\.?\d+"


def laskar_king(text: str) -> Iterator[Value]:
    estimators = ("ML1", "CML1", "ML2", "CML2", "AML1", "AML2", "MLE")
    moments = ("bias", "sd", "skewness", "kurtosis")
    lines = re.findall(r"^\| (X\d) n = (\d+) \|[^|]*\|(.*)$", text, re.M)
    thetas = re.findall(rf"^Table \d\. Estimated bias.* = ({NUMBER})", text, re.M)
    for position, (design, n, rest) in enumerate(lines):
        table = position // 10
        place = f"design={design} n={n} theta={float(thetas[table]):g}"
        cells = zip(product(estimators, moments), re.findall(NUMBER, rest), strict=True)
        for (estimator, moment), value in cells:
            yield f"table{table + 1}", f"{place} estimator={estimator} statistic={moment}", value
    for design, n, theta, rest in re.findall(r"^\| (X\d) \| (\d+) \| (\S+) \|(.*)$", text, re.M):
        place = f"design={design} n={n} theta={theta}"
        for estimator, value in zip(estimators, re.findall(NUMBER, rest), strict=True):
            yield "table4", f"{place} estimator={estimator} statistic=loss", value


def peiris(text: str) -> Iterator[Value]:
    estimators, parameters = ("conditional", "exact"), ("phi", "mu", "sigma2")
    for number, part, body in re.findall(r"^Table (\d)\.(\d) .*\n\n.*\n((?:\(.*\n?)+)", text, re.M):
        for line in body.splitlines():
            values = re.findall(NUMBER, line)
            place = " ".join(f"{p}={float(v):g}" for p, v in zip(parameters, values, strict=False))
            for (estimator, name), value in zip(
                product(estimators, parameters), values[3:], strict=True
            ):
                yield (
                    f"table{number}_{part}",
                    f"{place} estimator={estimator} parameter={name}",
                    value,
                )
    for which, kind, body in re.findall(r"_(\d)\)_([ts]) = \\begin\{pmatrix\}(.*?)\\end", text):
        source = "asymptotic" if kind == "t" else "simulated"
        place = f"source={source} estimator={estimators[int(which) - 1]}"
        cells = zip(product(parameters, repeat=2), re.findall(NUMBER, body), strict=True)
        for (row, column), value in cells:
            yield "covariances", f"{place} row={row} column={column}", value
    note = text[text.index("when $n = 5$ is normal") : text.index("considerable bias")]
    names = (("cox-solomon", "mean"), ("cox-solomon", "m_variance"), ("conditional", "m_variance"))
    fractions = re.findall(r"\\frac\{(-?\d+)\}\{(\d+)m?\}", note)
    for (estimator, moment), fraction in zip(names, fractions, strict=True):
        yield "cox_solomon", f"estimator={estimator} moment={moment}", "/".join(fraction)


def mcleod_quenneville(text: str) -> Iterator[Value]:
    for theta, value in re.findall(rf"= 1 \| \\theta = ({NUMBER})\\\}} = ({NUMBER})", text):
        yield "text", f"event=maximum_at_1 theta={theta}", value


def flores_serrano(text: str) -> Iterator[Value]:
    for number, body in enumerate(re.split(r"^TABLE \d", text, flags=re.M)[1:], 1):
        lines = [
            re.findall(NUMBER, re.sub(r"\$\$.*\$\$|\$.*?\$", "", line))
            for line in body.splitlines()
        ]
        lines = [values for values in lines if len(values) in (9, 15)]
        k = len(lines[0]) // 3
        lags, span = range(1, len(lines) // (3 * k) + 1), range(1, k + 1)
        rows = product(("mean", "se", "significant"), lags, span)
        for (statistic, lag, row), values in zip(rows, lines, strict=True):
            for (estimator, column), value in zip(
                product(("GHR", "DR", "EML"), span), values, strict=True
            ):
                place = f"statistic={statistic} lag={lag} row={row} column={column}"
                yield f"table{number}", f"estimator={estimator} {place}", value
    quoted = re.findall(r"only in (\d+)% .*? in (\d+)% and GHR in (\d+)%", text)[0]
    for estimator, value in zip(("DR", "EML", "GHR"), quoted, strict=True):
        yield "text", f"estimator={estimator} statistic=significant lag=1 row=2 column=5", value


def main(papers: Path, out: Path = Path(__file__).parent) -> None:
    for parse in (laskar_king, peiris, mcleod_quenneville, flores_serrano):
        values = list(parse((papers / f"{parse.__name__}.txt").read_text(encoding="utf-8")))
        with (out / f"{parse.__name__}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(
                [("artefact", "cell", "published"), *values]
            )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
