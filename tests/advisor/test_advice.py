"""What the printed advice says of its numbers."""

from dataclasses import replace

import pandas as pd
import pytest

import shortseries as ss
from shortseries.montecarlo.measures import Measure


def advice(method="rmele", **rmse):
    ranking = pd.DataFrame({"rmse": rmse, "tied": False, "failed": 2}).sort_values("rmse")
    return ss.Advice(
        method=method,
        ranking=ranking,
        plausible=pd.DataFrame({"coverage": [0.92, 0.87, 0.91]}, index=[-0.1, 0.0, 0.3]),
        coverage=Measure(0.9, 0.004),
        alpha=0.1,
        parameter="ma.L1",
        replications=4000,
        seed=7,
        fit=None,
        estimate=None,
        interval=None,
    )


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        (advice("mle", mle=0.15, rmele=0.2), "mle. Its RMSE is 25% below rmele's."),
        (advice(mle=0.3, rmele=0.2), "rmele. It has the lowest RMSE."),
        (advice(mle=0.19, rmele=0.2), "rmele. The RMSE of mle is 5.0% lower, too little"),
        (advice(cmml1=0.17, rmele=0.2), "rmele. The RMSE of cmml1 is 15.0% lower, only as"),
    ],
)
def test_the_reason_follows_the_ranking(given, reason):
    assert repr(given).startswith(f"Recommended method: {reason}")


def test_each_part_is_printed_just_if_there_is_one():
    plain = advice(mle=0.312345, rmele=0.2)
    full = replace(
        plain,
        ranking=plain.ranking.assign(tied=True),
        estimate=0.2,
        interval=(0.1, 0.4),
        coefficient_coverage=pd.DataFrame({"coverage": [0.93, 0.89], "worst": [0.85, 0.88]}),
        power=pd.DataFrame({"power": [0.5]}),
        wanted_power=0.8,
    )
    always = [
        "covered 90.0% (s.e. 0.4%), and 87.0% at the worst value",
        "3 values of ma.L1 from -0.1 to 0.3: 4,000 replications each, seed 7, 4 failed fits",
        " 0.3123 ",
    ]
    optional = [
        "cannot tell it from mle.",
        "ma.L1 = 0.2000, with 90% interval [0.1000, 0.4000]",
        "averaged 90% intervals covered at least 89.0%, and 85.0% at the worst",
        "a power of 80%",
        "Power of the averaged test",
        "Coverage of the coefficients'",
    ]
    assert [text for text in always + optional if text in " ".join(repr(plain).split())] == always
    assert [text for text in always + optional if text not in " ".join(repr(full).split())] == []
    assert (plain.tied, full.tied) == ([], ["mle"])
