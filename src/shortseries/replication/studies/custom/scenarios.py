"""A study's designs, checked and with their defaults, and each in words."""

from dataclasses import dataclass
from pathlib import Path

from shortseries.exceptions import InputError
from shortseries.montecarlo.processes import InnovationLaw
from shortseries.replication.studies.custom.design import (
    Design,
    DesignSettings,
    Settings,
)
from shortseries.replication.studies.custom.estimators import (
    check_errors,
)
from shortseries.replication.studies.user_inputs import FileSettings, regressor_file

_DEFAULT_DF = {"t": 5.0, "skewed": 4.0}
_TRENDS = {"n": "no constant", "c": "a constant", "ct": "a constant and a trend"}


def checked_law(law: InnovationLaw, key: str) -> InnovationLaw:
    name = law["distribution"]
    if name == "normal":
        return InnovationLaw(distribution=name)
    df = law.get("df", _DEFAULT_DF[name])
    if name == "t" and df <= 2:
        raise InputError(f"{key}.df: a t distribution needs df above 2 to have a variance")
    return InnovationLaw(distribution=name, df=df)


@dataclass(frozen=True)
class Scenario:
    """A design at its lengths. ``fitted`` has the model for each process that gets a wrong one."""

    design: Design
    sizes: list[int]
    law: InnovationLaw
    fitted: dict[str, str]


def _scenario(
    key: str, given: DesignSettings, settings: Settings, law: InnovationLaw, folders: list[Path]
) -> Scenario:
    trend = given.get("trend", "c")
    sizes = given.get("sizes", settings["sizes"])
    file = None
    ahead = settings.get("intervals", {}).get("forecast", 0)
    if "file" in given:
        source = FileSettings(file=given["file"])
        if "columns" in given:
            source["columns"] = given["columns"]
        file = regressor_file(key, source, trend, sorted({*sizes, max(sizes) + ahead}), folders)
    elif "columns" in given:
        raise InputError(f"{key}.columns: needs a file")
    design = Design(trend, file, given.get("interruption"))
    for n in sizes:
        before = design.before(n)
        if before is not None and min(before, n - before) < 2:
            raise InputError(f"{key}.interruption: leaves under 2 times on one side when n = {n}")
    has_term = trend == "ct" or (trend == "c" and list(settings["grid"]) != ["walk"])
    if "intervals" in settings and not has_term and not (file or ahead or design.interruption):
        raise InputError(f"{key}: has no coefficient and no forecast, and so no interval")
    errors = given.get("errors", {})
    fitted = dict.fromkeys(settings["grid"], errors) if isinstance(errors, str) else errors
    for model in fitted.values():
        check_errors(f"{key}.errors", model, settings)
    return Scenario(
        design, sizes, checked_law(given.get("innovations", law), f"{key}.innovations"), fitted
    )


def scenarios_of(
    settings: Settings, law: InnovationLaw, folders: list[Path]
) -> dict[str, Scenario]:
    if settings["model"] != "regression":
        return {settings["model"]: Scenario(Design(), settings["sizes"], law, {})}
    designs = settings.get("designs", {"constant": DesignSettings()})
    return {
        name: _scenario(f"designs.{name}", given, settings, law, folders)
        for name, given in designs.items()
    }


def described(scenarios: dict[str, Scenario], usual: InnovationLaw) -> dict[str, str]:
    words = {}
    for name, scenario in scenarios.items():
        design, law = scenario.design, scenario.law
        parts = [_TRENDS[design.trend]]
        if design.file:
            parts.append("regressors from a file")
        if before := design.interruption:
            parts.append(
                f"an interruption after {before:.0%} of the times"
                if before < 1
                else f"an interruption after {before:g} times"
            )
        if law != usual:
            parts.append(
                f"{law['distribution']} innovations"
                + (f" on {law['df']:g} degrees of freedom" if "df" in law else "")
            )
        parts += [f"{model} fitted to {process}" for process, model in scenario.fitted.items()]
        words[name] = ", ".join(parts)
    return words
