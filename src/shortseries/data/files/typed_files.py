"""Files with named, typed columns: Stata, SPSS, SAS, Parquet and Feather.

The first three store dates and times as numbers, and only a column's format says so.
"""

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
from shortseries.data.time.numeric_dates import are_years
from shortseries.exceptions import InputError

if TYPE_CHECKING:
    import pyarrow

_DAY = 86_400
_SECONDS_TO_YEAR_9999 = 2.5e11
_SPSS_SECONDS_TO_1960 = 137_775 * _DAY
# A clock's hours have two digits.
_LONGEST_CLOCK = 100 * 3600

_SAS_DATETIME = re.compile(
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC|WEEKV)|NLDATM\w*|[A-Z]{3}DFDT"
    r"|(B|E|IS)8601(D[NTXZ]|LX)"
)
_SAS_DATE = re.compile(
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|YYQZ|(YY)?WEEK[UVW]"
    r"|(WEEK|WORD)DAT[EX]|JULIAN|PDJUL[GI]|NENGO|MINGUO|HDATE|HEBDATE|NLDATE\w*|(B|E|IS)8601DA"
    r"|[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)"
)
_SAS_PART_OF_DATE = re.compile(r"YEAR|QTRR?|MONTH|MONNAME|DAY|JULDAY|WEEKDAY|DOWNAME")
_SAS_CLOCK = re.compile(r"TIME|TIMEAMPM|TOD|HHMM|NLTIM(E|AP)|(B|E|IS)8601(T[MXZ]|LZ)")
_STATA_MONTHS = {"m": 1, "q": 3, "h": 6, "y": 12}


def _dates(seconds: pd.Series) -> pd.Series:
    """Turn seconds since 1960 into dates. A code that lies beyond the calendar is missing."""
    seconds = seconds.where(seconds.abs() < _SECONDS_TO_YEAR_9999)
    elapsed = np.rint(seconds.to_numpy() * 1e6).astype("timedelta64[us]")
    return pd.Series(np.datetime64("1960-01-01") + elapsed)


def _month_starts(months: pd.Series) -> pd.Series:
    """Turn months since January 1960 into dates."""
    starts = np.datetime64("1960-01") + months.to_numpy().astype("timedelta64[M]")
    return _dates(pd.Series((starts - np.datetime64("1960-01-01")) / np.timedelta64(1, "s")))


def _times_of_day(seconds: pd.Series) -> pd.Series:
    """Turn seconds into times of day, as a category, or into durations if any is longer."""
    spans = _dates(seconds) - pd.Timestamp("1960-01-01")
    return spans.astype("category") if seconds.dropna().between(0, _DAY, "left").all() else spans


def _sas_times(column: pd.Series, form: str) -> pd.Series:
    """Convert a column whose SAS format is that of a date or a time."""
    name = form.upper().rstrip("0123456789.")
    if _SAS_DATETIME.fullmatch(name):
        return _dates(column)
    if _SAS_CLOCK.fullmatch(name):
        # TOD also shows the time of day of a datetime.
        is_datetime = name == "TOD" and column.min() > 366 * _DAY
        return _dates(column) if is_datetime else _times_of_day(column)
    # YEAR and MONTH are often put on a column that holds the year or the month itself.
    is_part = column.abs().max() <= 366 or are_years(column.dropna().to_numpy())
    if _SAS_DATE.fullmatch(name) or (_SAS_PART_OF_DATE.fullmatch(name) and not is_part):
        return _dates(np.floor(column) * _DAY)
    return column


def _spss_times(column: pd.Series, form: str) -> pd.Series:
    """Convert a column whose SPSS format is that of a date or a time.

    WKDAY and MONTH are put on plain numbers, and MTIME's seconds can stay as they are.
    """
    name = form.upper().rstrip("0123456789.")
    if name in ("DATETIME", "YMDHMS"):
        return _dates(column - _SPSS_SECONDS_TO_1960)
    if name in ("DATE", "ADATE", "EDATE", "JDATE", "SDATE", "MOYR", "QYR", "WKYR"):
        return _dates(column // _DAY * _DAY - _SPSS_SECONDS_TO_1960)
    return _times_of_day(column) if name in ("TIME", "DTIME") else column


def _stata_times(column: pd.Series, form: str) -> pd.Series:
    """Convert a column whose Stata format is that of a date or a time.

    The leap seconds of %tC, at most 27, are not taken off.
    """
    found = re.match(r"%-?(?:t([cCdwmqhy])|d)", form)
    if not found:
        return column
    unit = found[1] or "d"
    counts = column.astype(float) // 1
    if unit in _STATA_MONTHS:
        return _month_starts((counts - 1960 if unit == "y" else counts) * _STATA_MONTHS[unit])
    if unit == "w":
        return _month_starts(counts // 52 * 12) + pd.to_timedelta(counts % 52 * 7, "D")
    return _dates(counts * _DAY if unit == "d" else counts / 1000)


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
        if (seconds % _DAY == 0).all():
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


def read_sas_or_spss(suffix: str, data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read the format with this suffix. What it declares to be missing, such as .A, is missing."""
    import pyreadstat

    read: Callable[..., Any] = getattr(pyreadstat, f"read_{suffix}")
    encoding = None if suffix == "por" else options.encoding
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
    frame = _with_times(frame, forms, _spss_times if suffix in ("sav", "por") else _sas_times)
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
        frame = _with_times(frame, reader._fmtlist, _stata_times)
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
