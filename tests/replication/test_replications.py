import gzip

import numpy as np
import pytest

from shortseries.replication import replications
from shortseries.replication.replications import ListedCell, write_replications
from shortseries.status import Status

CELLS = [
    ListedCell("g", {"n": 5, "list": [1]}, {"a": 1.0, "b": 2.0}, {}),
    ListedCell("h", {"n": 6, "arguments": {"df": 3}}, lambda: {"c": 3.0}, {}),
]
OUTCOMES = [
    {
        "f": np.array([[1.1, 2.1], [np.nan, np.nan]]),
        "f.status": np.array([Status.OK.code, Status.FAILED.code]),
        "f.remark": np.array(["", "hung"]),
        "other": np.zeros(2),
    },
    {
        **{"f": np.array([3.1]), "f.status": np.array([Status.BOUNDARY.code])},
        **{"g": np.array([3.2]), "g.status": np.array([Status.OK.code])},
        **{"g se": np.array([0.5]), "g lower": np.array([2.5]), "g upper": np.array([4.5])},
    },
]


@pytest.mark.parametrize("at_once", [1, 3, 100])
def test_each_cell_estimator_replication_and_term_has_a_row(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(replications, "_ROWS_AT_ONCE", at_once)
    write_replications(path := tmp_path / "all.csv.gz", CELLS, OUTCOMES)
    with gzip.open(path) as file:
        assert file.read().decode().splitlines() == [
            "group,n,df,replication,estimator,term,estimate,truth,se,lower,upper,status,remark",
            "g,5,,1,f,a,1.1,1.0,,,,ok,",
            "g,5,,1,f,b,2.1,2.0,,,,ok,",
            "g,5,,2,f,a,,1.0,,,,failed,hung",
            "g,5,,2,f,b,,2.0,,,,failed,hung",
            "h,6,3,1,f,c,3.1,3.0,,,,boundary,",
            "h,6,3,1,g,c,3.2,3.0,0.5,2.5,4.5,ok,",
        ]
        assert file.mtime == 0


def test_a_cell_without_outcomes_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="shorter"):
        write_replications(tmp_path / "all.csv.gz", CELLS, OUTCOMES[:1])
