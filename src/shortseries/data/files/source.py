"""From a file to its cells. Its first bytes, and not its name, give the format."""

import gzip
import io
import re
import sys
import warnings
import zlib
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from shortseries.data.files import typed_files, workbooks
from shortseries.data.files.cells import Cells, FileOptions
from shortseries.data.files.delimited import NOT_A_TABLE, read_delimited
from shortseries.data.files.typed_files import read_sas_or_spss
from shortseries.exceptions import InputError

_MOST_BYTES = 1_000_000_000
_TOO_LARGE = "is over 1 GB, the limit"
Reader = Callable[[bytes, FileOptions, list[str]], Cells]
# Each binary format, by how its files begin. A portable file has lines of 80 characters.
_FORMATS: list[tuple[bytes, str, Reader]] = [
    (rb"PK\x03\x04(?=.*xl/workbook\.xml)(?=.*PK\x05\x06)", "xlsx", workbooks.read_xlsx),
    (rb"PK\x03\x04", "ods or xlsb", workbooks.read_other),
    (rb"\xd0\xcf\x11\xe0", "xls", workbooks.read_other),
    (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]", "Stata", typed_files.read_stata),
    (rb"\$FL[23]", "SPSS", partial(read_sas_or_spss, "sav")),
    (rb"(.{80}\r?\n){5}.{56}SPSSPORT", "SPSS portable", partial(read_sas_or_spss, "por")),
    (rb"\0{12}\xc2\xea\x81\x60", "SAS", partial(read_sas_or_spss, "sas7bdat")),
    (rb"HEADER RECORD\*{7}LIB", "SAS", partial(read_sas_or_spss, "xport")),
    (rb"PAR1[\x15\x19]|ARROW1", "Parquet or Feather", typed_files.read_arrow),
]


def _bytes(path: Path) -> bytes:
    try:
        if str(path) != "-" and path.stat().st_size > _MOST_BYTES:
            raise InputError(_TOO_LARGE)
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(_MOST_BYTES + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= _MOST_BYTES:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > _MOST_BYTES:
        raise InputError(_TOO_LARGE)
    return data


def read_cells(path: Path, options: FileOptions, notes: list[str]) -> Cells:
    """Read a file of any format. The path ``-`` is standard input."""
    data = _bytes(path)
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"RDX", b"X\n\0")):
        raise InputError(NOT_A_TABLE)
    found = [(name, read) for start, name, read in _FORMATS if re.match(start, data, re.DOTALL)]
    if not found:
        return read_delimited(data, options, notes)
    name, read = found[0]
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
