"""The plan as jobs read it: each one's call, inputs and outputs, in one JSON file."""

import json
import os
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from shortseries.exceptions import InputError


def job_name(stage: str, study: str = "", what: str = "") -> str:
    """Such as ``peiris/estimate_table1.0``. It names the job's log and its receipt."""
    name = f"{stage}_{what}" if what else stage
    return f"{study}/{name}" if study else name


@dataclass(frozen=True)
class Task:
    """Files are named within ``results/``. ``temporary`` outputs are not worth hashing.

    ``call`` stays JSON text, so that a job parses its own call and not the whole plan's.
    """

    rule: str
    digest: str
    inputs: list[str]
    outputs: list[str]
    temporary: bool
    call: str


@dataclass(frozen=True)
class Agenda:
    """``anchors`` has the folder of each user's estimator, and ``versions`` the libraries'."""

    results: str
    anchors: dict[str, str]
    versions: dict[str, str]
    tasks: dict[str, Task]

    def save(self, folder: Path) -> Path:
        """The file is named for its contents, so no other run can change it under this one."""
        tasks = {name: vars(task) for name, task in self.tasks.items()}
        content = json.dumps(vars(self) | {"tasks": tasks}).encode()
        path = folder / f"{sha256(content).hexdigest()[:10]}.json"
        folder.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(content)
        return draft.replace(path)

    @staticmethod
    def load(path: Path) -> "Agenda":
        if not path.is_file():
            raise InputError(f"{path} is not here; run this in the folder that holds results/")
        stored = json.loads(path.read_bytes())
        tasks = {name: Task(**task) for name, task in stored.pop("tasks").items()}
        return Agenda(tasks=tasks, **stored)
