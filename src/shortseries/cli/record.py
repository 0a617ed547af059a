"""What a page records of how it was made: the file, the command and every option."""

import hashlib
import shlex
from pathlib import Path

import click
from click.core import ParameterSource


def _words(value: object) -> list[str]:
    """Return an option's values as they would be typed. A flag has none."""
    if value is None or isinstance(value, bool):
        return []
    return list(map(str, value if isinstance(value, tuple) else [value]))


def _as_typed(option: click.Option, value: object) -> list[str]:
    if option.multiple:
        return [word for each in _words(value) for word in (option.opts[0], each)]
    return [option.opts[0], *_words(value)]


def options_used() -> dict[str, object]:
    """Return the value of every option of the running command, defaults included."""
    context = click.get_current_context()
    options = (each for each in context.command.params if isinstance(each, click.Option))
    return {option.opts[0]: context.params[option.name or ""] for option in options}


def record() -> dict[str, str]:
    """Describe the running command, so that a reader can run it again."""
    context = click.get_current_context()
    facts, command = {}, ["shortseries", context.info_name or ""]
    file: Path | None = context.params.get("file")
    if file:
        command.append(str(file))
        facts["File"] = "standard input" if str(file) == "-" else str(file)
        if file.is_file():
            with file.open("rb") as content:
                facts["Its SHA-256"] = hashlib.file_digest(content, "sha256").hexdigest()
    for option in context.command.params:
        is_given = context.get_parameter_source(option.name or "") != ParameterSource.DEFAULT
        if isinstance(option, click.Option) and is_given:
            command += _as_typed(option, context.params[option.name or ""])
    facts["Command"] = shlex.join(command)

    used = {name: value for name, value in options_used().items() if value is True or _words(value)}
    facts["Options, with defaults"] = "; ".join(
        shlex.join([name, *_words(value)]) for name, value in used.items()
    )
    facts["Options not set"] = ", ".join(name for name in options_used() if name not in used)
    return facts
