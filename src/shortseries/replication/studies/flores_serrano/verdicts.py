"""What replicates in Flores de Frutos and Serrano."""

from collections.abc import Iterable, Iterator, Mapping

from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.flores_serrano.artefacts import STATISTICS
from shortseries.replication.studies.flores_serrano.claims import (
    PRECISION,
    check_claims,
    implied_spreads,
    printed_measures,
    quote,
)
from shortseries.replication.studies.flores_serrano.design import PADDED, PAPER_REPLICATIONS, Model
from shortseries.replication.studies.flores_serrano.errata import check_errata, lost_signs
from shortseries.replication.studies.flores_serrano.noise_orders import noise_orders
from shortseries.replication.summaries import Quantity, cell_name, where
from shortseries.replication.verdicts.claims import FAILS
from shortseries.replication.verdicts.comparison import (
    Place,
    Printed,
    agreement,
    among,
    counted,
    read_printed,
    scatter,
)
from shortseries.replication.verdicts.errata import reasons, table_name
from shortseries.replication.verdicts.judge import RECONSTRUCTED, Publication, Version, rule_on
from shortseries.replication.verdicts.predictions import Prediction
from shortseries.replication.verdicts.records import Claim, Compared, JointTest, Verdicts

_QUOTED = "The paper quotes this from Koreisha and Pukkila (1989)."
_POSITION = ("lag", "row", "column")
_PRINTED_UNIT = 0.01
_ADVICE = (
    "For a vector moving average, do not choose an estimator by the standard errors that it "
    "reports. Those of the proposed one are too small, so it finds coefficients that are not "
    "there. If you need speed, the older double regression errs less."
)


def table_of(value: Printed) -> str:
    """Name the table of a printed value. Those that the text quotes are from Table 1."""
    return "table1" if value.artefact == "text" else value.artefact


def _entry(value: Printed) -> tuple[str, ...]:
    return table_of(value), *(value.keys[key] for key in ("estimator", *_POSITION))


def publication_of(artefacts: dict[str, Artefact]) -> Publication:
    printed = read_printed("flores_serrano")
    return Publication(
        printed=printed,
        tables={v.artefact: artefacts[table_of(v)] for v in printed if table_of(v) in artefacts},
        neighbours={
            "wrong coefficient": _POSITION,
            "wrong design": ("group", "model"),
            "wrong estimator": ("estimator",),
        },
        entry=_entry,
    )


def versions(rows: list[Quantity], predictions: list[Prediction]) -> list[Version]:
    """Return our numbers for Tables 1 and 2."""
    of_paper_size = [row for row in rows if row.replications == PAPER_REPLICATIONS]
    return [Version(predictions=predictions, own_tables=of_paper_size)]


def _padded(predictions: list[Prediction]) -> Version:
    """Return the padded estimators, under the names of GHR and DR."""
    renamed = [
        each.labelled(estimator=label)
        for label, name in PADDED.items()
        for each in where(predictions, estimator=name)
    ]
    return Version(name=RECONSTRUCTED, predictions=renamed)


def _expected(rows: list[Quantity]) -> dict[Place, Quantity]:
    """Return the expected information's standard errors, by the place of the printed ones."""
    return {
        (str(row["table"]), f"estimator=EML statistic=se {cell_name(row.labels, _POSITION)}"): row
        for row in where(rows, group="exact")
    }


def _fits(row: Compared, expected: Quantity) -> bool:
    return abs(row.published_value - expected.value) <= _PRINTED_UNIT


def _with_notes(row: Compared, expected: Quantity | None) -> Compared:
    if row.keys["estimator"] == "EML":
        row = row.noting(_QUOTED)
    if expected is None:
        return row
    verdict = "within" if _fits(row, expected) else "not within"
    note = f"Ours is from the observed information. The expected gives {expected.value:.3f}"
    return row.noting(f"{note}, {verdict} {_PRINTED_UNIT} of print.")


def _side_by_side(
    pairs: list[tuple[Compared, Quantity]], tables: Mapping[Place, Quantity]
) -> Iterator[Quantity]:
    """Yield the quoted standard errors, those of our ``tables``, and the expected ones."""
    for row, expected in pairs:
        yield Quantity({**expected.labels, "source": "published"}, row.published_value)
    for row, expected in pairs:
        observed = tables[row.artefact, row.cell]
        yield Quantity({**expected.labels, "source": "observed"}, observed.value, observed.mcse)
    for _, expected in pairs:
        yield Quantity({**expected.labels, "source": "expected"}, expected.value)


def _row_name(row: Compared) -> str:
    return f"{table_name(row.artefact)}, lag {row.keys['lag']}, row {row.keys['row']}"


def _quoted_finding(comparison: list[Compared], pairs: list[tuple[Compared, Quantity]]) -> str:
    quoted = among(comparison, "estimator", "EML")
    differing = [(row, expected) for row, expected in pairs if row.verdict == "differs"]
    first = [_fits(*pair) for pair in pairs if pair[0].artefact == "table1"]
    neither = [row for row, expected in differing if not _fits(row, expected)]
    return (
        f"Of the quoted values for the exact MLE, {agreement(quoted)} agree. "
        f"{len(differing)} of the {sum(row.verdict == 'differs' for row in quoted)} that differ "
        "are standard errors. Ours "
        f"come from the observed information, while {sum(first)} of the {len(first)} in Table 1 "
        f"lie within {_PRINTED_UNIT} of those from the expected information. That explains "
        f"{len(differing) - len(neither)}. The {len(neither)} that fit neither kind are in: "
        f"{'; '.join(dict.fromkeys(map(_row_name, neither))) or 'no row'}."
    )


def _ratios(rows: list[Quantity], measure: str, pair: Iterable[str] = ("GHR", "DR")) -> str:
    """Write GHR's measure over DR's, in each model."""
    proposed, simpler = (where(rows, measure=measure, estimator=name) for name in pair)
    return " and ".join(f"{a.value / b.value:.1f}" for a, b in zip(proposed, simpler, strict=True))


def _conclusion(precision: Claim) -> str:
    lead = "A fast estimator for several series at once"
    if precision.verdict != FAILS:
        return (
            f"{lead} is said to be more precise, and our verdict on that is: {precision.verdict}."
        )
    return (
        f"{lead} only seems more precise than the method that it would replace, because it "
        "understates its own error."
    )


def _findings_on_ghr(
    ours: list[Quantity], in_print: list[Quantity], rejected: list[JointTest], tables: list[str]
) -> Iterator[str]:
    """Compare GHR with DR, in our run and ``in_print``, for the same ``tables``."""
    if not tables:
        return
    names = " and ".join(map(table_name, tables))
    unlike = [t.artefact for t in rejected if (t.estimator, t.statistic) == ("GHR", "significant")]
    outcome = (
        f"The joint test rejects that column of {' and '.join(map(table_name, unlike))}, so our "
        "GHR is not quite the authors'."
        if unlike
        else "The joint test does not tell them apart."
    )
    printed, own = (quote(r, "false_significance", "GHR", "{:.0f}%") for r in (in_print, ours))
    yield (
        f"At the 5% level, GHR calls {printed} of true zeros significant in the printed {names}, "
        f"and {own} in ours. {outcome}"
    )
    yield (
        f"In our implementation, GHR has {_ratios(ours, 'rmse')} times the RMSE of DR: "
        f"{quote(ours, 'rmse', 'GHR')}, against {quote(ours, 'rmse', 'DR')}. Those ratios describe "
        "our code, and need not be the authors'."
    )
    implied = implied_spreads(in_print)
    yield (
        "The paper's own rates point the same way. If estimates of a true zero are normal, those "
        f"rates imply that GHR's real spread is {quote(implied, 'implied_spread', 'GHR')}, where "
        f"it reports {quote(in_print, 'zeros_se', 'GHR')}. That is "
        f"{_ratios(implied, 'implied_spread')} times the spread implied for DR. On our own run the "
        f"same reasoning gives {quote(implied_spreads(ours), 'implied_spread', 'GHR')}, where the "
        f"truth is {quote(ours, 'zeros_rmse', 'GHR')}."
    )


def _diagnosis(ours: list[Quantity], tests: list[JointTest]) -> Iterator[str]:
    """Report the joint ``tests`` of the padded estimators."""
    if tests:
        rates = quote(ours, "false_significance", PADDED["GHR"], "{:.0f}%")
        yield (
            "A diagnosis, which we inferred from the print after about 30 tries: the authors may "
            "have put zeros before the data, so that the long VAR uses all N observations. GHR "
            f"then calls {rates} of true zeros significant, and "
            f"{sum(test.verdict == 'agrees' for test in tests)} of the {len(tests)} "
            "GHR and DR columns pass the joint test. Its RMSE is then "
            f"{_ratios(ours, 'rmse', PADDED.values())} times that of DR. No score or table of ours "
            "uses this."
        )


def judge(
    rows: list[Quantity],
    *,
    predictions: list[Prediction],
    artefacts: dict[str, Artefact],
    as_printed: list[str],
    models: dict[str, Model],
    var_order: int,
) -> Verdicts:
    publication = publication_of(artefacts)
    printed = publication.printed
    (version,) = versions(rows, predictions)
    misprints = list(lost_signs(printed))
    expected = _expected(rows)
    misprinted = reasons(misprints)
    stand_ins = {
        v.place: "Not the paper's design." for v in printed if table_of(v) not in as_printed
    }
    ruling = rule_on(publication, version, misprints=misprinted, stand_ins=stand_ins)
    (score,) = ruling.scores
    comparison = [_with_notes(r, expected.get((r.artefact, r.cell))) for r in ruling.comparison]
    padded_tests = publication.joint_tests(counted(comparison), _padded(predictions))
    pairs = [
        (r, expected[r.artefact, r.cell]) for r in comparison if (r.artefact, r.cell) in expected
    ]
    unexplained = [
        _row_name(row)
        for row, theory in pairs
        if row.verdict == "differs" and not _fits(row, theory)
    ]
    tables = sorted(as_printed)
    large = where(rows, run="large")
    assessed = [row for table in tables for row in where(large, group=f"{table}_assessment")]
    in_print = list(printed_measures([value for value in printed if value.place not in misprinted]))
    claims = check_claims(assessed, in_print, list(noise_orders(models, var_order)))
    (precision,) = (row for row in claims if row.claim == PRECISION)
    own = among(comparison, "estimator", "GHR", "DR")
    plotted = [p for s in STATISTICS for p in scatter(s, among(comparison, "statistic", s))]
    return Verdicts(
        conclusion=_conclusion(precision),
        advice=_ADVICE if precision.verdict == FAILS else "",
        findings=[
            f"Taken one at a time, {agreement(own)} of the GHR and DR values agree.",
            *_findings_on_ghr(
                assessed, where(in_print, model=tuple(tables)), score.rejected, tables
            ),
            *_diagnosis(assessed, padded_tests),
            _quoted_finding(comparison, pairs),
        ],
        quantities=[*plotted, *_side_by_side(pairs, publication.place(rows))],
        comparison=comparison,
        scores=[score],
        claims=claims,
        errata=[
            *(each.erratum for each in misprints),
            *check_errata(large, list(dict.fromkeys(unexplained))),
        ],
    )
