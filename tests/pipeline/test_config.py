import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import shortseries as ss
from shortseries.locations import ROOT
from shortseries.pipeline.plan import Plan


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"seed": "soon"}, "seed: 'soon' is not of type 'integer'"),
        ({"precision": 0}, "precision: 0.0 is less than"),
        ({"precision": 1e6}, "over memory_limit_mb = 1000"),
        ({"only": "nobody"}, "only: there is no study 'nobody'"),
        ({"laskar_king": {"thetas": [2]}}, "laskar_king.thetas.0: "),
        (
            {"laskar_king": {"regressors": {"X1": {"file": "none.csv"}}}},
            "laskar_king.regressors.X1: none.csv",
        ),
        ({"peiris": {"parameters": [[1, 0, 1]]}}, "peiris.parameters.0.0: "),
        ({"flores_serrano": {"var_order": 30}}, "flores_serrano.var_order: "),
        (
            {"studies": {"head_to_head": {"estimators": ["ols"]}}},
            "studies.head_to_head.estimators: 'ols'",
        ),
    ],
)
def test_a_wrong_value_gets_one_line_that_names_it(config, message):
    with pytest.raises(ss.InputError) as caught:
        Plan(config, [ROOT])
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)


def test_strings_from_the_command_line_become_numbers():
    assert (
        Plan({"precision": "1", "laskar_king": {"sizes": ["30", "60"]}}, []).config
        == Plan({}, []).config
    )


def test_the_pins_the_project_and_the_conda_environment_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = [line.split("==") for line in (ROOT / "requirements.txt").read_text().splitlines()[1:]]
    pins = {canonicalize_name(name): version for name, version in lines}
    for text in project["dependencies"] + [
        r for extra in project["optional-dependencies"].values() for r in extra
    ]:
        assert pins[canonicalize_name(Requirement(text).name)] in Requirement(text).specifier
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == project["requires-python"].replace(">", "python")
    assert pip == {"pip": ["--requirement requirements.txt", "--editable ."]}
    assert (
        project["version"]
        == ss.__version__
        == yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    )
