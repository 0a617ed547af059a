"""A result is stored only once all that made it is known to be as the run was planned."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.replication.pipeline.dependencies import our_paths
from shortseries.replication.pipeline.packages import Packages
from shortseries.replication.pipeline.receipts import FileState, Sources, state_of
from shortseries.replication.studies.user_functions import Function, is_script


def our_states() -> dict[str, FileState]:
    """Note the state of our files by name, before a process loads the code that its jobs run."""
    return {name: state_of(path) for name, path in our_paths().items()}


class Watch:
    """Holds a job's files and packages to the ``planned`` hashes.

    A file also counts as changed if it was saved meanwhile, since an edit may have been undone.
    """

    def __init__(
        self,
        planned: Sources,
        functions: Iterable[Function],
        packages: Mapping[str, Packages],
        loaded: Mapping[str, FileState],
    ) -> None:
        self._planned = planned
        self._ours = our_paths()
        theirs = {name: path for function in functions for name, path in function.sources.items()}
        self._expected: dict[Path | str, tuple[str, FileState]] = {}
        for name, path in (self._ours | theirs).items():
            if name in planned:
                saved = (loaded.get(name) or state_of(path)).saved
                self._expected[path] = name, FileState(saved, planned[name])
        self._packages = packages
        self._installed_at: dict[str, list[int]] = {}
        self._doubt = ""
        self._look_at_packages()

    def _look_at_packages(self) -> None:
        """Hash the packages again if anything was added to their folders."""
        for name, packages in self._packages.items():
            times = [state_of(folder).saved for folder in packages.folders]
            if times != self._installed_at.get(name) and packages.digest() != self._planned[name]:
                self._doubt = f"{name.rpartition(':')[2]} has changed while the run was under way"
            self._installed_at[name] = times

    def confirm(self, is_written: Callable[[Path], bool]) -> str:
        """Refuse changed code, and return a doubt about any other change.

        The functions may write files themselves, other than new Python. A program that they start
        can do so unseen, and so a change in a user's data is only a doubt.
        """
        for path, (name, expected) in self._expected.items():
            now = state_of(path)
            is_new_python = name.endswith(".py") and now.hash != expected.hash
            if now != expected and (is_new_python or not is_written(Path(path))):
                change = f"{name.rpartition(':')[2]} has changed while the run was under way"
                if name in self._ours or is_script(Path(path)):
                    raise InputError(f"{change}. Run again.")
                self._doubt = change
        self._look_at_packages()
        return self._doubt
