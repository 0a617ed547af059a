"""Turn a config's study into the replication of a paper, whose printed values it names."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

from shortseries.exceptions import naming
from shortseries.montecarlo.blocks import scaled
from shortseries.replication.artefacts import Table
from shortseries.replication.studies.contract import Cell, Run, Study
from shortseries.replication.studies.custom import agreement
from shortseries.replication.studies.custom.artefacts import beside_the_print
from shortseries.replication.studies.custom.design import Key, Settings, labels_of
from shortseries.replication.studies.custom.intervals import targets_among
from shortseries.replication.studies.custom.predictions import predict
from shortseries.replication.studies.custom.published import Labels, Value, read_printed_file
from shortseries.replication.studies.user_inputs import locate
from shortseries.replication.summaries import cell_name
from shortseries.replication.verdicts.comparison import Printed


def _labels(cell: Cell, of_intervals: bool) -> Iterator[Labels]:
    """Yield what a printed value can name in a cell, which may be each of its intervals."""
    key = cast(Key, cell.key)
    if not of_intervals:
        yield labels_of(key)
        return
    assert callable(cell.truth)
    for target in targets_among(cell.truth(), key):
        yield labels_of(key) | {"target": target}


def _predicting(cell: Cell, values: list[Value], size: int) -> Cell:
    own = labels_of(cast(Key, cell.key)).items()
    printed = [(value.estimator, value.measure) for value in values if own <= value.cell.items()]
    if not printed:
        return cell
    measures = cast(partial[object], cell.summarise).keywords["measures"]
    return replace(cell, predict=partial(predict, measures=measures, printed=printed, size=size))


def _varying(printed: list[Printed], processes: list[str]) -> dict[str, str]:
    """Name the labels that differ among the values. A true value goes by its key in the grid."""
    names = {"parameter": processes[0] if len(processes) == 1 else "true value"}
    labels = [value.keys for value in printed]
    differing = (key for key in labels[0] if any(own[key] != labels[0][key] for own in labels))
    return {key: names.get(key, key) for key in differing}


def with_print(
    study: Study, settings: Settings, run: Run, estimators: list[str], asked: list[str]
) -> Study:
    """Add the predictions, the judge and the agreement plot. ``asked`` are the further measures."""
    published = settings["published"]
    tables = {
        name: table
        for name, table in study.artefacts.items()
        if isinstance(table, Table) and name != "overall"
    }
    cells = (cell for group in study.groups.values() for cell in group)
    labels = [own for cell in cells for own in _labels(cell, "intervals" in settings)]
    with naming("published.file"):
        path = locate(published["file"], run.folders)
    with naming(f"published.file: {published['file']}"):
        file = read_printed_file(path, labels, estimators, list(tables), asked)
    printed, decimals = [], dict.fromkeys((value.measure for value in file.values), 0)
    for value in file.values:
        name = cell_name({**value.cell, "estimator": value.estimator}, tables[value.measure].keys)
        printed.append(Printed(value.measure, name, value.digits))
        decimals[value.measure] = max(decimals[value.measure], printed[-1].decimals)
    paper = agreement.OwnPaper(
        settings=published,
        printed=printed,
        tables=tables,
        varying=_varying(printed, list(study.groups)),
        notes=file.notes,
        doubts=file.doubts,
    )
    replications = scaled(settings["replications"], run.precision)
    return replace(
        study,
        groups={
            name: [_predicting(cell, file.values, published["replications"]) for cell in group]
            for name, group in study.groups.items()
        },
        artefacts=beside_the_print(study.artefacts, decimals),
        judge=partial(agreement.judge, paper=paper, replications=replications, rank=study.judge),
        has_print=True,
    )
