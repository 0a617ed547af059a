"""Files with named, typed columns: Stata, SPSS, SAS, Parquet and Feather."""

import io
import json
import re
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from numpy.dtypes import StringDType

from shortseries.arrays import Array
from shortseries.data.files.cells import Cells, FileOptions, TextArray, ValueLabels, refuse_size
from shortseries.data.files.numbers import is_code, numbers_among
from shortseries.data.files.stored_dates import sas_times, spss_times, stata_times
from shortseries.exceptions import InputError

if TYPE_CHECKING:
    import pyarrow

# A clock's hours have two digits.
_LONGEST_CLOCK = 100 * 3600


def _number_texts(numbers: np.ndarray) -> TextArray:
    """Write each number in its own type, so that a 32-bit 0.1 is 0.1 and an id is whole."""
    texts = numbers.astype(StringDType())
    whole = np.strings.endswith(texts, ".0")
    texts[whole] = np.strings.rstrip(np.strings.rstrip(texts[whole], "0"), ".")
    return texts


def _clock(seconds: float) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}".removesuffix(".000000")


def _object_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value.tolist() if isinstance(value, np.ndarray) else value)


def _read(column: pd.Series) -> tuple[TextArray, Array]:
    """Return each value as text, and as a number if it is one. A duration counts seconds."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        texts, numbers = _read(pd.Series(column.cat.categories))
        # The code of a missing value is -1, which picks the last entry.
        codes = column.cat.codes.to_numpy()
        return np.append(texts, "NA")[codes], np.append(numbers, np.nan)[codes]
    texts = np.full(len(column), "NA", dtype=StringDType())
    numbers = np.full(len(column), np.nan)
    known = column.notna().to_numpy()
    values = column[known]
    kind = column.dtype.kind
    if kind in "iufb" or pd.api.types.infer_dtype(values) == "decimal":
        numbers[known] = values.to_numpy(dtype=float)
    if kind in "iuf":
        texts[known] = _number_texts(values.to_numpy())
    elif kind == "m":
        numbers[known] = seconds = values.dt.total_seconds().to_numpy()
        if (seconds % 86_400 == 0).all():
            texts[known] = [f"{days} days" for days in values.dt.days]
        elif seconds.min() >= 0 and seconds.max() < _LONGEST_CLOCK:
            texts[known] = list(map(_clock, seconds.tolist()))
        else:
            texts[known] = _number_texts(seconds)
    elif column.dtype == object:
        texts[known] = list(map(_object_text, values))
    else:
        texts[known] = values.astype(str).to_numpy(dtype=object)
    return np.strings.strip(texts), numbers


def _distinct(labels: ValueLabels) -> ValueLabels:
    """Order the labels of numbers, and tell apart any codes that share a label."""
    labels = {code: text.strip() for code, text in labels.items() if not isinstance(code, str)}
    counts = Counter(labels.values())
    return {
        float(code): text if counts[text] == 1 else f"{text} ({code:.15g})"
        for code, text in sorted(labels.items())
        if text
    }


def _cells(frame: pd.DataFrame, labels: dict[str, ValueLabels], options: FileOptions) -> Cells:
    """Turn a frame into cells. A column whose values all have labels is a category of them."""
    refuse_size(*frame.shape)
    text = np.zeros(frame.shape, dtype=StringDType())
    exact = np.full(frame.shape, np.nan)
    names = []
    categories = {}
    labelled = {}
    for position, (title, column) in enumerate(frame.items()):
        parts = title if isinstance(title, tuple) else (title,)
        name = " ".join(" ".join(map(str, parts)).split())
        names.append(name)
        text[:, position], exact[:, position] = _read(column)
        if isinstance(column.dtype, pd.CategoricalDtype):
            categories[name] = _read(pd.Series(column.cat.categories))[0].tolist()
        elif column.dtype.kind == "b":
            categories[name] = ["False", "True"]
        elif column.dtype.kind in "iuf" and labels.get(str(title)):
            labelled[name] = own = _distinct(labels[str(title)])
            codes = exact[:, position]
            has_label = np.isin(codes, list(own))
            if (has_label | np.isnan(codes) | is_code(codes, numbers_among(options.missing))).all():
                text[has_label, position] = [own[code] for code in codes[has_label].tolist()]
                categories[name] = list(own.values())
    rows = 1 + np.arange(len(frame))
    lengths = np.full(len(frame), len(names))
    return Cells(
        text, rows, lengths, exact=exact, names=names, categories=categories, value_labels=labelled
    )


def _in_encoding(
    frame: pd.DataFrame, labels: dict[str, ValueLabels], encoding: str
) -> tuple[pd.DataFrame, dict[str, ValueLabels]]:
    """Decode afresh text that was read as Latin-1, which has kept its bytes."""

    def decoded(text: str) -> str:
        try:
            return text.encode("latin-1").decode(encoding, errors="backslashreplace")
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}") from None

    for name, column in frame.items():
        if pd.api.types.infer_dtype(column) == "string":
            frame[name] = column.map(decoded, na_action="ignore")
    return frame.rename(columns=decoded), {
        decoded(name): {code: decoded(text) for code, text in own.items()}
        for name, own in labels.items()
    }


def _with_times(
    frame: pd.DataFrame, forms: list[str | None], times: Callable[[pd.Series, str], pd.Series]
) -> pd.DataFrame:
    """Convert each numeric column whose format is that of a time."""
    for name, form in zip(list(frame), forms, strict=True):
        if form and frame[name].dtype.kind in "iuf":
            frame[name] = times(frame[name], form)
    return frame


def read_sas_or_spss(data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read a SAS or SPSS file. What it declares to be missing, such as .A, is missing."""
    import pyreadstat

    is_spss = data.startswith(b"$FL")
    encoding = options.encoding
    read: Callable[..., Any] = pyreadstat.read_sas7bdat
    if is_spss:
        read = pyreadstat.read_sav
    elif data.startswith(b"HEADER"):
        read = pyreadstat.read_xport
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data"
        path.write_bytes(data)
        if not encoding:
            try:
                frame, meta = read(str(path), disable_datetime_conversion=True)
            except (UnicodeError, pyreadstat.ReadstatError):
                encoding = "cp1252"
                notes.append("The file's text was read as Windows-1252. --encoding changes that.")
        if encoding:
            frame, meta = read(str(path), disable_datetime_conversion=True, encoding="ISO-8859-1")
    forms = list(map(meta.original_variable_types.get, frame))
    labels = meta.variable_value_labels
    frame = _with_times(frame, forms, spss_times if is_spss else sas_times)
    if encoding:
        frame, labels = _in_encoding(frame, labels, encoding)
    return _cells(frame, labels, options)


def read_stata(data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read a Stata file. pandas has no public way to a column's format or its set of labels."""
    reader: Any = pd.read_stata(io.BytesIO(data), iterator=True)
    with reader:
        frame = reader.read(convert_dates=False, convert_categoricals=False)
        sets = reader.value_labels()
        labels = {name: sets.get(own, {}) for name, own in zip(frame, reader._lbllist, strict=True)}
        frame = _with_times(frame, reader._fmtlist, stata_times)
    # From Stata 14 on, a file is in UTF-8.
    if options.encoding and not re.match(rb"<stata_dta><header><release>1(1[89]|2)", data):
        frame, labels = _in_encoding(frame, labels, options.encoding)
    return _cells(frame, labels, options)


def _arrow_column(column: "pyarrow.Array", noted: dict[str, str]) -> pd.Series:
    """Convert one column. ``noted`` describes periods and intervals; odd types become text."""
    import pyarrow

    if pyarrow.types.is_dictionary(column.type):
        levels = _arrow_column(column.dictionary, noted)
        values = levels.reindex(column.indices.to_pandas()).reset_index(drop=True)
        return values.astype(pd.CategoricalDtype(pd.Index(levels.dropna().unique())))
    if "freq" in noted:
        ordinals = column.fill_null(pd.NaT.value).to_numpy()
        return pd.Series(pd.PeriodIndex.from_ordinals(ordinals, freq=noted["freq"]))
    if "closed" in noted:
        left, right = (ends.to_pandas() for ends in column.flatten())
        return pd.Series(pd.IntervalIndex.from_arrays(left, right, cast(Any, noted["closed"])))
    if pyarrow.types.is_integer(column.type) or pyarrow.types.is_boolean(column.type):
        return pd.Series(pd.array(column.to_pylist()))
    try:
        return column.to_pandas()
    except (ValueError, TypeError, pyarrow.ArrowException):
        texts = (column.slice(row, 1).to_string() for row in range(len(column)))
        return pd.Series([text.strip("[]\n ") for text in texts])


def _column_by_column(table: "pyarrow.Table") -> pd.DataFrame:
    """Convert an Arrow table that pandas cannot convert as a whole."""
    columns = []
    for field, column in zip(table.schema, table.columns, strict=True):
        about = field.metadata or {}
        is_hidden = about.get(b"ARROW:extension:name", b"").startswith(b"hidden.")
        noted = json.loads(about[b"ARROW:extension:metadata"]) if is_hidden else {}
        columns.append(_arrow_column(column.combine_chunks(), noted))
    frame = pd.concat(columns, axis=1, keys=table.column_names)
    for index in (table.schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict):
            frame.index = pd.RangeIndex(index["start"], index["stop"], index["step"])
            frame.index.name = index["name"]
        elif index == "__index_level_0__":
            frame = frame.set_index(index).rename_axis(None)
    return frame


def read_arrow(data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read a Parquet or Feather file, column by column if one makes pandas fail on the whole."""
    import pyarrow
    from pyarrow import feather, parquet

    is_parquet = data.startswith(b"PAR1")
    try:
        read = pd.read_parquet if is_parquet else pd.read_feather
        frame = read(io.BytesIO(data), dtype_backend="numpy_nullable")
    except (ValueError, TypeError, pyarrow.ArrowException):
        if not is_parquet:
            # Arrow cannot open categories of these two types unless their names are hidden.
            data = re.sub(rb"pandas\.(period|interval)", rb"hidden.\1", data)
        frame = _column_by_column((parquet if is_parquet else feather).read_table(io.BytesIO(data)))
    if is_parquet:
        # Parquet keeps only categories of text, but pandas has noted the others.
        noted = parquet.read_schema(io.BytesIO(data)).pandas_metadata or {}
        for column in noted.get("columns", ()):
            if column["pandas_type"] == "categorical" and column["name"] in frame:
                frame[column["name"]] = frame[column["name"]].astype("category")
    if frame.index.names == [None] and frame.index.dtype.kind == "m" and "time" not in frame:
        frame = frame.rename_axis("time")
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    return _cells(frame, {}, options)
