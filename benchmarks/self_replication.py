"""Measure the false alarms of the verdicts, and their stability, across seeds.

``python -m benchmarks.self_replication FOLDER …``, where each folder has the ``results/`` of one
seed, built as far as ``results/comparison.csv``. Each seed's large run is cut into runs of the
paper's size. Each of those is passed off as the print, and judged by every other seed.
"""

import sys
from collections import defaultdict
from itertools import permutations
from pathlib import Path

from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.plan import Plan
from shortseries.replication.pipeline.stages.summarising import reduce_cells
from shortseries.replication.studies.flores_serrano import verdicts as flores_serrano
from shortseries.replication.studies.laskar_king import verdicts as laskar_king
from shortseries.replication.studies.papers import PAPERS
from shortseries.replication.studies.peiris import verdicts as peiris
from shortseries.replication.summaries import Summary
from shortseries.replication.verdicts.claims import TOO_CLOSE
from shortseries.replication.verdicts.comparison import Printed, counted
from shortseries.replication.verdicts.judge import Predictions, Publication, Version
from shortseries.replication.verdicts.records import Verdicts

_SIMULATED = {"laskar_king": laskar_king, "peiris": peiris, "flores_serrano": flores_serrano}


def _verdicts(folder: Path, study: str) -> Verdicts:
    return Verdicts.read(folder / "results" / study / "summaries" / "verdicts.json")


def _versions(plan: Plan, folder: Path, name: str) -> list[Version]:
    """As the rule ``judge`` makes them. The names of a study's files do not depend on the seed."""
    results, study = folder / "results", plan.studies[name]
    cells = reduce_cells(results.glob(f"{name}/estimates/*.zip"), plan.predicting[name])
    predictions = [each for _, found in cells for each in found]
    summaries = (results / name / "summaries" / f"{group}.json" for group in study.groups)
    rows = Summary.read(summaries).quantities
    versions: list[Version] = _SIMULATED[name].versions(rows, predictions)
    return versions


def _simulated_papers(printed: list[Printed], theirs: Predictions) -> list[list[Printed]]:
    runs = {value.place: theirs[value.place].disjoint for value in printed}
    simulated = [value for value in printed if runs[value.place]]
    papers = min(len(runs[value.place]) for value in simulated)
    return [[v.showing(runs[v.place][paper]) for v in simulated] for paper in range(papers)]


def _false_alarms(
    publication: Publication, printed: list[Printed], seeds: tuple[Version, ...]
) -> str:
    values: dict[int, list[int]] = defaultdict(lambda: [0, 0])
    verdicts = []
    for (seed, ours), (_, theirs) in permutations(enumerate(seeds), 2):
        predictions = publication.predictions(ours)
        for paper in _simulated_papers(printed, publication.predictions(theirs)):
            found = publication.count(paper, predictions)
            values[seed][0] += found.of - found.agreeing
            values[seed][1] += found.of
            verdicts += [test.verdict for test in publication.joint_tests(paper, ours)]
    alarms, trials = map(sum, zip(*values.values(), strict=True))
    by_seed = ", ".join(f"{own / total:.2%}" for own, total in values.values())
    return (
        f"{alarms} of {trials:,} values ({alarms / trials:.2%}; by seed {by_seed}), and "
        f"{verdicts.count('differs')} of {len(verdicts):,} columns"
    )


def _print_scores(verdicts: list[Verdicts]) -> None:
    for scores in zip(*(each.scores for each in verdicts), strict=True):
        print(f"  {scores[0].version}: agreeing", [score.count.agreeing for score in scores])
        print("    rejected columns", [len(score.rejected) for score in scores])
        for controls in zip(*(score.controls for score in scores), strict=True):
            print(f"    {controls[0].name}", [control.count.agreeing for control in controls])


def _print_unstable_claims(verdicts: list[Verdicts]) -> None:
    for claims in zip(*(each.claims for each in verdicts), strict=True):
        for column in ("verdict", "reconstructed_verdict"):
            found = [getattr(claim, column) for claim in claims]
            if len(set(found)) > 1:
                kind = "CONFLICT" if len(set(found) - {TOO_CLOSE}) > 1 else "Close"
                print(f"  {kind}: {column} {found} {claims[0].claim}")


def main(folders: list[Path]) -> None:
    plan = Plan(load_config())
    for name in (paper.name for paper in PAPERS):
        print(name)
        verdicts = [_verdicts(folder, name) for folder in folders]
        _print_scores(verdicts)
        _print_unstable_claims(verdicts)
        if name in _SIMULATED:
            publication = _SIMULATED[name].publication_of(plan.studies[name].artefacts)
            for seeds in zip(*(_versions(plan, folder, name) for folder in folders), strict=True):
                alarms = _false_alarms(publication, counted(verdicts[0].comparison), seeds)
                print(f"  False alarms, {seeds[0].name}: {alarms}")


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
