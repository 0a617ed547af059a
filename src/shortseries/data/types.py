"""The types of what users pass."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

from shortseries.data.time.timeline import Timeline

Values: TypeAlias = ArrayLike | pd.Series | pd.DataFrame
Regressors: TypeAlias = Values | Mapping[str, Values] | str | Sequence[str] | None
# A column's name or several, the times themselves, or False to take the rows as they stand.
Time: TypeAlias = str | Sequence[str] | ArrayLike | pd.Index | bool | Timeline | None
