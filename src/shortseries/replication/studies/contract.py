"""What a study supplies. ``papers.py`` lists the studies that exist.

Every callable here is a step: a module-level function, with the settings that it uses bound by
``functools.partial``. A step is run again when those settings change, or any of the files that
``pipeline/dependencies.py`` declares for it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

from shortseries.montecarlo.blocks import LARGEST_BLOCK
from shortseries.replication.artefacts import Artefact
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.summaries import Quantity
from shortseries.replication.verdicts.records import Verdicts

if TYPE_CHECKING:
    from numpy.random import Generator

    from shortseries.arrays import Array
    from shortseries.montecarlo.outcomes import Outcomes
    from shortseries.replication.verdicts.predictions import Prediction

Settings = TypeVar("Settings")
# The true value of each term that the estimators estimate, or a step that returns them.
Truth = Mapping[str, float] | Callable[[], Mapping[str, float]]

# What a study of one series, or of vector series, can name as ``unused``.
VECTOR_MODELS = ("models/vma/",)
SCALAR_MODELS = ("models/first_order/", "models/general/", "models/kalman/", "models/panel/")


@dataclass(frozen=True)
class Run:
    """What all studies share: the precision, and the folders where users' files may be.

    ``printed`` has the files of printed values that the config names.
    """

    precision: float
    folders: list[Path]
    printed: frozenset[Path] = frozenset()


class UserEstimator(Protocol):
    """A user's function. It sees one replication at a time, in a process of its own."""

    @property
    def name(self) -> str: ...

    @property
    def function(self) -> Function: ...

    @property
    def seconds(self) -> float | None:
        """The cost of a fit, if the config states it."""

    def fit(self, samples: "Array", entropies: list[int], tick: Callable[[], None]) -> "Outcomes":
        """The outcomes of some replications, with a ``tick`` after each.

        A replication's entropy seeds any random numbers that the function draws.
        """


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One point of a design.

    key: names the cell, and keys its random stream.
    stream: keys the stream instead, so that cells with the same one share their draws.
    replications: at a precision of 1, and at any other if ``fixed``.
    numbers: how many values a replication draws. With ``largest_block``, it sizes the blocks.
    outputs, seconds: about how many values a replication stores, and how long it takes. They
        size the jobs, and never change a result.
    draw: so many replications from a generator. Asked for more, it must start with the same ones.
        With a ``generator`` it also takes ``first``, and leaves out those before it.
    estimate: the outcomes of a batch of replications.
    summarise: the measures over all the outcomes, those of ``users`` included.
    predict: from the same outcomes, where a run of the paper's size would put those measures.
    truth: what the estimates in the outcomes are of, in their order, for the table of replications.
    downloads: the study's downloads whose paths ``estimate`` takes, by its keywords.
    generator, measures: the users' functions that ``draw`` and ``summarise`` call.
    """

    key: Mapping[str, object]
    replications: int
    numbers: int
    outputs: int
    seconds: float
    draw: Callable[["Generator", int], "Array"]
    estimate: Callable[..., "Outcomes"] | None
    summarise: Callable[["Outcomes"], Iterable[Quantity]]
    predict: Callable[["Outcomes"], Iterable["Prediction"]] | None = None
    stream: Mapping[str, object] | None = None
    users: tuple[UserEstimator, ...] = ()
    truth: Truth = field(default_factory=dict)
    downloads: Mapping[str, str] = field(default_factory=dict)
    generator: Function | None = None
    measures: tuple[Function, ...] = ()
    largest_block: int = LARGEST_BLOCK
    fixed: bool = False


@dataclass(frozen=True, kw_only=True)
class Study:
    """A study under one config.

    groups: the cells, in groups that can be built apart.
    artefacts: the tables and figures. Their sources are groups, ``exact`` and ``verdicts``.
    judge: the verdicts, from the quantities of every group and of ``exact``. If any cell has a
        ``predict``, their ``predictions`` come too, by that keyword.
    facts: what the study's prose in the report may mention.
    exact: the quantities that need no simulation.
    downloads: by name, a step that writes ``results/downloads/<name>.csv`` to a given path.
    unused: folders of the package that its fits never run, so that an edit there refits nothing.
    has_print: whether a config's study is compared with printed values, as every paper is.
    """

    title: str
    groups: dict[str, list[Cell]]
    artefacts: dict[str, Artefact]
    judge: Callable[..., Verdicts]
    facts: Mapping[str, object]
    exact: Callable[[], Iterable[Quantity]] | None = None
    downloads: dict[str, Callable[[Path], None]] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    has_print: bool = False


@dataclass(frozen=True)
class Paper(Generic[Settings]):
    """A paper, whose ``name`` is that of its config block, printed values, prose and results.

    ``study`` gets the block once the schema has passed it, and may refuse it with an ``InputError``
    that starts with the key at fault.
    """

    name: str
    study: Callable[[Settings, Run], Study]
