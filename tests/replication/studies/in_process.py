"""The steps of a study, called directly and with no workflow."""

from dataclasses import replace

import numpy as np
import yaml

from shortseries.locations import ROOT
from shortseries.replication.studies.contract import Run
from shortseries.replication.studies.custom.study import own_study
from shortseries.replication.studies.papers import PAPERS
from shortseries.replication.summaries import Quantity, where
from shortseries.replication.verdicts.predictions import Prediction

CONFIG = yaml.safe_load((ROOT / "config" / "config.yaml").read_text("utf-8"))


def paper(name, precision=1.0, folders=(), **changes):
    """Build a paper's study from the project's config, with some settings changed."""
    (found,) = (each for each in PAPERS if each.name == name)
    return found.study(CONFIG[name] | changes, Run(precision, list(folders)))


def custom(folder=None, precision=1.0, **changes):
    """Build a small study of one's own, whose files are in the ``folder``."""
    settings = {"model": "regression", "sizes": [20], "grid": {"ar1": [0.5]}}
    settings |= {"estimators": ["mle"], "replications": 100}
    return own_study("own", settings | changes, Run(precision, [folder] if folder else []))


def cells_of(study):
    return [cell for cells in study.groups.values() for cell in cells]


def drawn(cell, count):
    return cell.draw(np.random.default_rng(0), count)


def values_by(rows, *labels):
    """Return each row's value, by one of its labels or by several."""
    names = [tuple(row[name] for name in labels) if labels[1:] else row[labels[0]] for row in rows]
    assert len(set(names)) == len(names)
    return {name: row.value for name, row in zip(names, rows, strict=True)}


def changed(rows, labels, value, mcse=None, **numbers):
    """Give other numbers to the rows that have these labels."""
    chosen = {id(row) for row in where(rows, **labels)}
    assert chosen
    return [replace(r, value=value, mcse=mcse, **numbers) if id(r) in chosen else r for r in rows]


NOISE = np.random.default_rng(0).standard_normal((4, 2500))


def predicted(labels, value, error=0.001, noise=None):
    """Predict a normal value. With a row of ``NOISE`` it can take part in a joint test."""
    ours = Prediction.normal(Quantity(labels, value, error))
    return ours if noise is None else replace(ours, resampled=value + error * NOISE[noise])


def assert_says(text, *parts):
    assert [part for part in parts if part not in text] == [], text
