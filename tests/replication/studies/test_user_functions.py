"""How a user's function is found, and which files it depends on."""

import pytest

from shortseries.exceptions import InputError
from shortseries.replication.studies.user_functions import Finder

BESIDE = ["mine.py", "fit.R", "x.csv", "w.npy", "package/__init__.py", "package/inner/deep.py"]
BESIDE += ["R/helper.R"]
IGNORED = ["notes.md", ".hidden.py", "loose/other.py", "package/__pycache__/a.py", "data/.hidden"]
IGNORED += ["README.txt", "~$book.xlsx"]


@pytest.fixture
def folder(tmp_path):
    for name in (
        *BESIDE,
        *IGNORED,
        "data/inner/any.bin",
        "site-packages/a.py",
        "site-packages/b.py",
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(name)
    return tmp_path


def find(folder, entry="mine:fit", inputs=()):
    return Finder("own", list(inputs), [folder]).function("estimators", entry)


def test_a_function_depends_on_code_and_data_beside_it_and_on_the_inputs(folder):
    function = find(folder, inputs=["data", "notes.md"])
    assert set(function.files) == {*BESIDE, "data/inner/any.bin", "notes.md"}
    assert [path.name for path in function.modules] == ["mine.py", "__init__.py", "deep.py"]
    assert list(find(folder, "site-packages/a.py:fit").files) == ["a.py"]


@pytest.mark.parametrize(
    ("entry", "source", "installed"),
    [
        ("mine.py:fit", "mine.py", False),
        ("package.inner.deep:fit", "deep.py", False),
        ("json:fit", "json", True),
    ],
)
def test_a_module_is_a_file_of_ours_or_else_an_installed_one(folder, entry, source, installed):
    found = find(folder, entry)
    assert (found.key, found.source, found.installed) == ("own.estimators.fit", source, installed)


@pytest.mark.parametrize("entry", ["mine", "mine:1", "absent:fit", "absent.inner:fit", "sys:exit"])
def test_an_entry_that_names_no_file_is_refused(folder, entry):
    with pytest.raises(InputError, match=r"^estimators: .* is not (module:function|in)"):
        find(folder, entry)


def test_a_file_of_printed_values_is_no_dependency_unless_it_is_listed(folder):
    for inputs in ([], ["x.csv"]):
        function = Finder("own", inputs, [folder], {folder / "x.csv"}).function("key", "mine:fit")
        assert ("x.csv" in function.files) == bool(inputs)


def test_the_code_that_is_shown_is_what_the_function_names_and_nothing_else_there(folder):
    (folder / "mine.py").write_text("from package import a\nrun('fit.R')  # x.csv")
    (folder / "fit.R").write_bytes(b"source('R/helper.R') # \xe9")
    (folder / "secrets.py").touch()
    assert set(find(folder).code()) == {"mine.py", "package/__init__.py", "fit.R", "R/helper.R"}


def test_a_function_is_the_same_in_another_folder_and_knows_if_it_uses_our_estimators(folder):
    (folder / "loose" / "mine.py").write_text("import shortseries")
    here, there = find(folder), find(folder / "loose")
    assert here == there
    assert [each.mentions(b"shortseries") for each in (here, there)] == [False, True]


def test_a_function_of_the_standard_library_depends_on_its_own_module_alone(folder):
    assert list(find(folder, "statistics:median").files) == ["statistics.py"]
