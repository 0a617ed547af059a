"""Text files: their encodings and delimiters."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from shortseries.data.files.cells import Cells, FileOptions, cells_from_rows
from shortseries.data.files.numbers import is_number
from shortseries.exceptions import InputError

NOT_A_TABLE = "is not a table in any format that can be read; save it as CSV or xlsx"
_SAMPLED_CHARACTERS = 50_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ("\t", ";", "|", ",")
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode a file by the stated encoding, its byte order mark, UTF-8 or else Windows-1252."""
    encoding = encoding or next(
        (name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None
    )
    if not encoding and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"is not text in {encoding}; save it as CSV or xlsx") from None
    notes.append("The file is not UTF-8, so it was read as Windows-1252. --encoding changes that.")
    return data.decode("cp1252", errors="replace")


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the cells of each row."""
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}; is a quote left open?") from None


def _delimiter(text: str, options: FileOptions) -> str:
    """Find the delimiter that splits most rows. For one column, return one that no file uses."""
    head = text[:_SAMPLED_CHARACTERS]
    sample = "\n".join(line for line in head.splitlines() if line.strip()[:1] not in "#")
    for delimiter in (*_DELIMITERS, " "):
        rows = [[cell.strip() for cell in row] for _, row in _split(sample, delimiter)]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if widths.total() * 2 <= len(rows):
            continue
        # R puts quotes round its row names.
        if delimiter not in ", " or re.search(f'(?m)^"[^"]*"{delimiter}', sample):
            return delimiter
        # A comma or a space can also be part of the numbers in a single column.
        split = [delimiter.join(row) for row in rows if len(row) > 1]
        if not all(map(is_number, split)):
            if delimiter == "," or any(re.search(r"\d\S* \S*\d", line) for line in split):
                return delimiter
        elif widths.total() == len(rows) and len(widths) == 1 and not options.decimal:
            if len(rows[0]) > 2 or re.search(rf"(?m)^# ?\w+{delimiter} ?\w+\r?$", head):
                return delimiter
            raise InputError(
                f"row 1: {split[0]!r} could be one number or two columns; add a header, or give "
                "--decimal for one column or --delimiter for two"
            )
    return "\x1f"


def read_delimited(data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read a CSV file, or one with tabs, semicolons, bars or spaces between its cells."""
    text = _decode(data, options.encoding, notes).rstrip("\x1a")
    text = text if text.isascii() else _INVISIBLE.sub("", text)
    if "\0" in text:
        raise InputError(NOT_A_TABLE)
    delimiter = _NAMED_DELIMITERS.get(options.delimiter or "", options.delimiter)
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        text = text[declared.end() :]
        delimiter = delimiter or declared[1]
    delimiter = delimiter or _delimiter(text, options)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter must be one character, tab or space, not {delimiter!r}")
    spaced = not text.isascii() or " " in text or (delimiter != "\t" and "\t" in text)
    return cells_from_rows(_split(text, delimiter), delimiter, strip=spaced)
