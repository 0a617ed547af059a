import errno
import re
from unittest.mock import Mock

import pytest
from cli.commands import invoke, refusal

import shortseries as ss
from shortseries.cli import options


def test_every_command_in_the_help_has_an_example_of_its_own():
    listed = re.findall(r"^  (\w+)  ", invoke("-h").stdout.partition("Commands:")[2], re.M)
    assert sorted(listed) == ["advise", "fit", "interrupted", "panel", "reproduce", "vma"]
    assert all(f"  shortseries {name} " in invoke(f"{name} --help").stdout for name in listed)


def test_the_version_is_the_librarys():
    assert invoke("--version").stdout == f"shortseries, version {ss.__version__}\n"


def test_a_module_that_is_no_command_is_refused():
    assert "No such command 'options'" in refusal("options")


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (ss.InputError("no data"), "Error: no data\n"),
        (OSError("no disk"), "Error: no disk\n"),
        (MemoryError(), "Error: there is not enough memory; use fewer rows or regressors\n"),
    ],
)
def test_an_expected_failure_is_one_line(monkeypatch, error, said):
    monkeypatch.setattr(options, "read_table", Mock(side_effect=error))
    assert refusal("fit -") == said


def test_a_closed_pipe_ends_the_command_quietly_and_a_bug_is_not_hidden(monkeypatch):
    errors = [BrokenPipeError(errno.EPIPE, "Broken pipe"), KeyError("bug")]
    monkeypatch.setattr(options, "read_table", Mock(side_effect=errors))
    assert invoke("fit -").output == ""
    with pytest.raises(KeyError):
        invoke("fit -")
