"""List every artefact with its hash and origin."""

import json
from pathlib import Path
from typing import Any

from shortseries.pipeline.fingerprint import file_hash

FORMAT_VERSION = 1


def run(
    inputs: list[Path], outputs: list[Path], origins: dict[str, Any], provenance: dict[str, Any]
) -> None:
    artefacts = []
    for path in inputs:
        # Under `module` the workflow's paths can carry a prefix.
        name = "/".join(["results", *path.relative_to(outputs[0].parent).parts])
        origin = origins[name.removesuffix(path.suffix)]
        artefacts.append({"path": name, "sha256": file_hash(path), **origin})
    manifest = {"format_version": FORMAT_VERSION, **provenance, "artefacts": artefacts}
    outputs[0].write_text(json.dumps(manifest, indent=1) + "\n")
