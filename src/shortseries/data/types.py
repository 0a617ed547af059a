"""The types of what users pass, and of the pandas objects that they get back."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

from shortseries.data.time.timeline import Timeline

# Only the stubs of pandas let a Series name the type of its values.
if TYPE_CHECKING:
    Floats: TypeAlias = pd.Series[float]
    Counts: TypeAlias = pd.Series[int]
    Flags: TypeAlias = pd.Series[bool]
    Texts: TypeAlias = pd.Series[str]
else:
    Floats = Counts = Flags = Texts = pd.Series

Values: TypeAlias = ArrayLike | pd.Series | pd.DataFrame
Regressors: TypeAlias = Values | Mapping[str, Values] | str | Sequence[str] | None
# A column's name or several, the times themselves, or False to take the rows as they stand.
Time: TypeAlias = str | Sequence[str] | ArrayLike | pd.Index | Literal[False] | Timeline | None
