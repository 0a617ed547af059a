"""Rows of claims.csv and errata.csv."""

from collections.abc import Iterable

from shortseries.reporting.rows import Row

CLAIM_VERDICTS = ("holds", "holds in part", "fails")


def claim(statement: str, evidence: str, parts: Iterable[bool], needed: float = 1.0) -> Row:
    """Grade a claim by the share of its checkable parts that are true.

    It holds if the share reaches ``needed``, holds in part from half of that, and fails below.
    """
    outcomes = [bool(part) for part in parts]
    share = sum(outcomes) / len(outcomes) if outcomes else 0.0
    verdict = "holds" if share >= needed else "holds in part" if share >= needed / 2 else "fails"
    return {"claim": statement, "evidence": evidence, "verdict": verdict}


def count(parts: list[bool]) -> str:
    return f"{sum(parts)} of {len(parts)}"


def erratum(place: str, printed: str, correct: str, evidence: str) -> Row:
    return {"where": place, "printed": printed, "correct": correct, "evidence": evidence}


def misprint_errata(comparison: list[Row]) -> list[Row]:
    """An erratum for each value whose note reads "Likely <value>: <evidence>"."""
    found = []
    for row in comparison:
        if row["verdict"] == "misprint" and row["note"].startswith("Likely "):
            likely, _, evidence = row["note"].removeprefix("Likely ").partition(": ")
            place = f"{row['artefact'].replace('table', 'Table ').replace('_', '.')}, {row['cell']}"
            reason = evidence[0].upper() + evidence[1:].split(". ")[0].rstrip(".") + "."
            found.append(erratum(place, row["published"], f"Likely {likely}", reason))
    return found
