"""Whether results on disk are what the present code, settings and inputs would make.

Only receipts and bytes count. Time stamps and Snakemake's metadata do not.
"""

from collections.abc import Iterator
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.replication.pipeline.receipts import Present, Receipt
from shortseries.replication.pipeline.tasks import Agenda
from shortseries.replication.pipeline.watch import file_hash


class Audit:
    """One look at the results. It remembers what it has seen, so make another to look again."""

    def __init__(self, agenda: Agenda) -> None:
        self.results = Path(agenda.results)
        self.tasks = agenda.tasks
        self.present = Present(agenda.anchors, agenda.versions)
        self.makers = {path: name for name, task in self.tasks.items() for path in task.outputs}
        self._receipts: dict[str, Receipt | None] = {}
        self._doubts: dict[str, str | None] = {}

    def receipt_path(self, job: str) -> Path:
        return self.results / "receipts" / f"{job if '/' in job else f'all/{job}'}.json"

    def receipt(self, job: str) -> Receipt | None:
        if job not in self._receipts:
            self._receipts[job] = Receipt.read(self.receipt_path(job))
        return self._receipts[job]

    def _recorded(self, path: str) -> str | None:
        receipt = self.receipt(self.makers[path])
        return receipt.outputs.get(path) if receipt else None

    def _doubts_about(self, job: str) -> Iterator[str | None]:
        task = self.tasks[job]
        receipt = self.receipt(job)
        if receipt is None:
            yield "no receipt says what made it"
            return
        yield from (self.doubt(self.makers[path]) for path in task.inputs)
        if receipt.call != task.digest:
            yield "its settings have changed"
        yield self.present.change(receipt.sources)
        if receipt.inputs != {path: self._recorded(path) for path in task.inputs}:
            yield "its inputs have changed"

    def doubt(self, job: str) -> str | None:
        """Say why the receipts of a job and of all before it do not hold, or None if they do."""
        if job not in self._doubts:
            self._doubts[job] = next(filter(None, self._doubts_about(job)), None)
        return self._doubts[job]

    def reason_to_rerun(self, job: str) -> str | None:
        """Name a doubt, or an output that was changed. Snakemake itself sees a missing one."""
        task = self.tasks[job]
        receipt = self.receipt(job)
        if not any((self.results / path).exists() for path in task.outputs):
            return None
        if self.doubt(job) or receipt is None:
            return self.doubt(job)
        for path, recorded in receipt.outputs.items():
            found = file_hash(self.results / path)
            if found != recorded and (found or path not in task.outputs):
                return f"{self.results / path} was {'edited' if found else 'deleted'}"
        return None

    def vouch(self, paths: list[str]) -> dict[str, str]:
        """Return the hash of each file, or raise ``InputError`` if one is not to be trusted."""
        hashes = {}
        for path in paths:
            found = file_hash(self.results / path)
            doubt = self.doubt(self.makers[path])
            if doubt or found is None or found != self._recorded(path):
                reason = doubt or ("it was edited" if found else "it is missing")
                raise InputError(f"{self.results / path} is out of date: {reason}. Run again.")
            hashes[path] = found
        return hashes

    def lineage(self, job: str) -> dict[str, Receipt]:
        """Collect the receipts of a job and of all before it."""
        found: dict[str, Receipt] = {}
        waiting = [job]
        while waiting:
            name = waiting.pop()
            receipt = self.receipt(name)
            if receipt and name not in found:
                found[name] = receipt
                waiting += (self.makers[path] for path in self.tasks[name].inputs)
        return dict(sorted(found.items()))
