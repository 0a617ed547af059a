"""Files with named, typed columns: Stata, SPSS, SAS, Parquet and Feather."""

import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.dtypes import StringDType

from shortseries.reading.cells import Cells, refuse_size

ValueLabels = dict[str, dict[float, str]]


def _texts(column: pd.Series, labels: dict[float, str]) -> np.ndarray:
    if column.dtype.kind in "iuf" and not labels:
        texts = column.to_numpy(dtype=float, na_value=np.nan).astype(StringDType())
        whole = np.strings.endswith(texts, ".0")
        texts[whole] = np.strings.rstrip(np.strings.rstrip(texts[whole], "0"), ".")
    else:
        named = column.map(lambda code: labels.get(code, f"{code:g}")) if labels else column
        texts = named.astype(str).to_numpy(dtype=object, na_value="").astype(StringDType())
    texts[column.isna().to_numpy()] = "NA"
    return np.strings.strip(texts)


def _cells(frame: pd.DataFrame, labels: ValueLabels) -> Cells:
    """A value with a label reads as that label, and keeps its number."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    refuse_size(*frame.shape)
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    text, exact = np.zeros(frame.shape, dtype=StringDType()), np.full(frame.shape, np.nan)
    categories = {}
    for position, (name, (_, column)) in enumerate(zip(names, frame.items(), strict=True)):
        own = labels.get(name, {})
        text[:, position] = _texts(column, own)
        if column.dtype.kind in "iuf":
            exact[:, position] = column.to_numpy(dtype=float, na_value=np.nan)
        if isinstance(column.dtype, pd.CategoricalDtype):
            categories[name] = list(map(str, column.cat.categories))
        elif own and column.dropna().isin(list(own)).all():
            categories[name] = list(dict.fromkeys(own[code] for code in sorted(own)))
    rows, lengths = 1 + np.arange(len(frame)), np.full(len(frame), len(names))
    return Cells(text, rows, lengths, "", exact, names, categories)


def _labelled_by_readstat(data: bytes, reader: str) -> Cells:
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "data").write_bytes(data)
        frame, meta = getattr(pyreadstat, reader)(str(path))
    coded = {n: v for n, v in meta.variable_value_labels.items() if frame[n].dtype.kind in "iuf"}
    return _cells(frame, coded)


def read_spss(data: bytes) -> Cells:
    return _labelled_by_readstat(data, "read_sav")


def read_sas(data: bytes) -> Cells:
    return _labelled_by_readstat(data, "read_xport" if data[:6] == b"HEADER" else "read_sas7bdat")


def read_stata(data: bytes) -> Cells:
    frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
    try:
        named = pd.read_stata(io.BytesIO(data))
    except ValueError:  # Two codes share a label, so the codes alone tell the values apart.
        return _cells(frame, {})
    labels = {
        name: {c: w for c, w in zip(frame[name], column, strict=True) if isinstance(w, str)}
        for name, column in named.select_dtypes("category").items()
    }
    return _cells(frame, labels)


def read_arrow(data: bytes) -> Cells:
    import pyarrow  # noqa: F401  Its absence is then named, where pandas would list several.

    read = pd.read_parquet if data.startswith(b"PAR1") else pd.read_feather
    return _cells(read(io.BytesIO(data)), {})
