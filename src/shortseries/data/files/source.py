"""From a file to its cells. Its first bytes, and not its name, give the format."""

import gzip
import io
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from shortseries.data.files import typed_files, workbooks
from shortseries.data.files.cells import Cells, FileOptions
from shortseries.data.files.delimited import NOT_A_TABLE, read_delimited
from shortseries.exceptions import InputError

_MOST_BYTES = 1_000_000_000
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")
_SAS = (b"\0" * 12 + b"\xc2\xea\x81\x60", b"HEADER RECORD*******LIB")
Reader = Callable[[bytes, FileOptions, list[str]], Cells]


def _format(data: bytes) -> tuple[str, Reader] | None:
    """Return the name and the reader of a binary format, or None for text."""
    if data.startswith(b"PK\x03\x04"):
        whole = zipfile.is_zipfile(io.BytesIO(data))
        is_xlsx = whole and b"xl/workbook.xml" in data
        return ("xlsx", workbooks.read_xlsx) if is_xlsx else ("ods or xlsb", workbooks.read_other)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls", workbooks.read_other
    if _STATA.match(data):
        return "Stata", typed_files.read_stata
    if data.startswith((b"$FL2", b"$FL3")):
        return "SPSS", typed_files.read_sas_or_spss
    if data.startswith(_SAS):
        return "SAS", typed_files.read_sas_or_spss
    if data.startswith((b"PAR1\x15", b"PAR1\x19", b"ARROW1")):
        return "Parquet or Feather", typed_files.read_arrow
    return None


def _bytes(path: Path) -> bytes:
    try:
        data = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > _MOST_BYTES:
        raise InputError("is over 1 GB, the limit")
    return data


def read_cells(path: Path, options: FileOptions, notes: list[str]) -> Cells:
    """Read a file of any format. The path ``-`` is standard input."""
    data = _bytes(path)
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"RDX", b"X\n\0")):
        raise InputError(NOT_A_TABLE)
    found = _format(data)
    if not found:
        return read_delimited(data, options, notes)
    name, read = found
    try:
        with warnings.catch_warnings(action="ignore"):
            return read(data, options, notes)
    except ImportError as error:
        raise InputError(
            f"is a {name} file, which needs the package {error.name}. Install it, or the extra "
            'that has every reader: pip install ".[formats]" in a clone'
        ) from None
    except (InputError, MemoryError):
        raise
    except Exception:  # Each reader has errors of its own for a damaged file.
        archive = "; if it is an archive, unpack it" if data.startswith(b"PK") else ""
        raise InputError(f"is not a readable {name} file{archive}") from None
