"""Download Durbin and Watson's spirits data, which the project may not ship."""

from hashlib import sha256 as hash_of
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from shortseries.estimators.errors import InputError

_YEARS = 69


def run(inputs: list[Path], outputs: list[Path], url: str, sha256: str) -> None:
    try:
        with urlopen(url, timeout=60) as response:
            content = response.read()
    except (OSError, HTTPException) as error:
        raise InputError(
            f"could not download {url} ({error}); set laskar_king.download_spirits to false, "
            "or give your own copy as laskar_king.regressors.X2"
        ) from None
    if (found := hash_of(content).hexdigest()) != sha256:
        raise InputError(f"{url} has SHA-256 {found}, not the pinned {sha256}; it was not used")
    # After a header of free text come all of consumption, then income, then price.
    values = content.decode("ascii").split()[-3 * _YEARS :]
    lines = [",".join(values[year::_YEARS]) for year in range(_YEARS)]
    outputs[0].write_text("\n".join(["consumption,income,price", *lines, ""]))
