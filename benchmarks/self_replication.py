"""Pass off our own tables under one seed as the print, and judge them by the tables of another.

``python -m benchmarks.self_replication FOLDER …``, where each folder has the ``results/`` of one
seed, built at least as far as ``results/comparison.csv``. Also lists the claims whose verdicts
depend on the seed.
"""

import sys
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from itertools import permutations
from pathlib import Path
from statistics import mode

from shortseries.pipeline.config import load_config
from shortseries.pipeline.plan import Plan
from shortseries.reporting.claims import TOO_CLOSE
from shortseries.reporting.comparison import Printed, read_printed
from shortseries.reporting.summaries import Summary
from shortseries.reporting.verdicts import Verdicts
from shortseries.studies.contract import Study

_SIMULATED = ("laskar_king", "peiris", "flores_serrano")


def _verdicts(folder: Path, study: str) -> Verdicts:
    return Verdicts.read(folder / "results" / study / "summaries" / "verdicts.json")


def _panel(value: Printed) -> tuple[str, str | None]:
    return value.artefact, value.keys.get("statistic")


def _accusations(name: str, study: Study, ours: Path, theirs: Path, column: str) -> Counter[str]:
    """Their values are rounded as the paper's are. Stand-ins count, since both runs share them."""
    values = {
        (row.artefact, row.cell): getattr(row, column) for row in _verdicts(theirs, name).comparison
    }
    stated = read_printed(name)
    decimals = {
        panel: mode(len(v.text.partition(".")[2]) for v in stated if _panel(v) == panel)
        for panel in set(map(_panel, stated))
    }
    # A fraction is a theoretical value, which no simulation prints.
    printed = [
        v if "/" in v.text else replace(v, text=f"{values[v.place]:.{decimals[_panel(v)]}f}")
        for v in stated
    ]
    sources = [*study.groups, *(["exact"] if study.exact else [])]
    summary = Summary.read(ours / "results" / name / "summaries" / f"{s}.json" for s in sources)
    options = {"printed": printed} | ({"stand_ins": []} if name == "laskar_king" else {})
    rows = partial(study.judge, **options)(summary.quantities).comparison
    return Counter(
        row.verdict if column == "reproduced" else row.reconstructed_verdict for row in rows
    )


def main(folders: list[Path]) -> None:
    studies = Plan(load_config()).studies
    for name, column in [
        *((name, "reproduced") for name in _SIMULATED),
        ("laskar_king", "reconstructed"),
    ]:
        counts = [
            _accusations(name, studies[name], *pair, column) for pair in permutations(folders, 2)
        ]
        accused, total = (
            [c["differs"] + c["misprint"] for c in counts],
            sum(c.total() for c in counts),
        )
        print(f"{name}, {column}: {sum(accused)} of {total:,} accused; by pair {accused}")
    shares = [
        Counter(row.reconstructed_verdict for row in _verdicts(f, "laskar_king").comparison)
        for f in folders
    ]
    print(
        "The reconstruction agrees with print on",
        [f"{c['agrees']} of {c['agrees'] + c['differs']}" for c in shares],
    )
    seen = defaultdict(list)
    for folder in folders:
        for name in (*_SIMULATED, "mcleod_quenneville"):
            for row in _verdicts(folder, name).claims:
                seen[row.claim, "ours"].append(row.verdict)
                seen[row.claim, "reconstructed"].append(row.reconstructed_verdict)
    for (claim, on), found in seen.items():
        if len(set(found)) > 1:
            print("CONFLICT" if len(set(found) - {TOO_CLOSE}) > 1 else "Close", on, found, claim)


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
