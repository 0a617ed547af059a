"""A file of printed values, as people type it."""

import pytest
from replication.studies.in_process import custom

from shortseries import InputError

HEADER = "measure,n,ar1,estimator,published\n"
STUDY = {"sizes": [20, 50], "grid": {"ar1": [-0.5, 0.5]}, "estimators": ["mle", "reml"]}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **changes):
        (tmp_path / "printed.csv").write_bytes(text.encode(encoding))
        published = {"file": "printed.csv", "replications": 100}
        return custom(tmp_path, **STUDY | changes, published=published).judge.keywords["paper"]

    return read


def named(paper):
    return [(paper.in_words(value), value.text) for value in paper.printed]


@pytest.mark.parametrize(
    ("typed", "value", "unit"),
    [
        ("-0.120", -0.12, 0.001),
        ("−0.12", -0.12, 0.01),
        ("– 0.12", -0.12, 0.01),
        ("-.12", -0.12, 0.01),
        ("+0.10**", 0.1, 0.01),
        ('"−0,120"', -0.12, 0.001),
        ("-0,120", -0.12, 0.001),
        ("1,250", 1.25, 0.001),
        ("5%", 0.05, 0.01),
        ('"94,50\u00a0%"', 0.945, 0.0001),
        ("1.20e-3", 0.0012, 0.00001),
        ("1.2E3", 1200, 100),
        ("120", 120, 1),
    ],
)
def test_a_value_keeps_the_rounding_of_its_printed_digits(read, typed, value, unit):
    (printed,) = read(f"{HEADER}bias,20,0.5,mle,{typed}\n").printed
    assert (printed.value, printed.unit) == pytest.approx((value, unit), rel=1e-12)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}rmse,20,-0.5,mle,0.25\nrmse,50,-0.5,mle,0.10\n",
        "Measure;N;AR1;Estimator;Published\r\nRMSE;50;−0,50;MLE;0,10\r\nRMSE;20;−,5;MLE;0,25\r\n",
        "Table 2\n\npublished\tn\tar1\testimator\tmeasure\tpage\n0.25\t20.0\t-.5\tmle\trmse\t7\n\n"
        "0.10\t50\t\t\t\t\n",
        f"{HEADER}rmse, 20, -0.5, mle, 0.25,,\n# a gap\n"
        "rmse,20,,reml,–\n,50,,,\n,,,mle,0.10\n,,,,\n",
    ],
)
def test_the_same_table_in_other_hands(read, text, encoding):
    paper = read(text, encoding)
    assert named(paper) == [("rmse, n = 20", "0.25"), ("rmse, n = 50", "0.10")]
    assert paper.printed[0].cell == "process=ar1 design=constant n=20 parameter=-0.5 estimator=mle"
    assert paper.doubts == []


def test_what_was_assumed_is_noted_and_a_clean_file_has_no_note(read):
    assert read(f"{HEADER}bias,20,0.5,mle,1\n").notes == []
    paper = read(f"theta,{HEADER}1,bias,20,0.5,mle,\n1,bias,,0.5,reml,1\n")
    assert paper.notes == [
        "There is no value in row(s) 2.",
        "An empty label repeats the one above in row(s) 3.",
    ]
    assert paper.doubts == ["theta in printed.csv names nothing in the study, and was ignored."]


def test_a_column_that_would_hold_one_value_may_be_left_out(read):
    only = {"grid": {"ar1": [0]}, "estimators": ["mle"], "measures": ["empirical_se"]}
    assert named(read("n,published\n50,1\n", **only)) == [("empirical_se", "1")]
    assert named(read("measure,n,published\nbias,50,1\n", **only)) == [("bias", "1")]


def test_each_process_has_its_own_column(read):
    text = "measure,n,ar1,ma1,estimator,published\nbias,20,0,,mle,1\n,,,0,,2\n,50,,,,3\n"
    paper = read(text, grid={"ar1": [0], "ma1": [0]})
    assert [text for text, _ in named(paper)] == [
        f"bias, process = {process}, n = {n}"
        for process, n in (("ar1", 20), ("ma1", 20), ("ma1", 50))
    ]


def test_a_study_of_intervals_also_names_the_target(read):
    text = f"target,{HEADER}forecast 1,width,20,0.5,mle,1.1\nconst,width,20,0.5,mle,1.2\n"
    assert named(read(text, intervals={"forecast": 1})) == [
        ("width, target = const", "1.2"),
        ("width, target = forecast 1", "1.1"),
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("bais,20,0.5,mle,1", "row 2: the study has no measure 'bais'; did you mean bias?"),
        (
            "bias,20,0.5,mle,1\nbias,20,0.5,RML,1",
            "row 3: the study has no estimator 'RML'; did you",
        ),
        ("bias,20,0.5,ols,1", "no estimator 'ols'; it has mle, reml"),
        ("bias,30,0.5,mle,1", "row 2: the study has no n '30'; it has 20, 50"),
        ("bias,,0.5,mle,1", "row 2: needs a value under n, since the study has 20, 50"),
        ("bias,20,,mle,1", "row 2: needs a value under ar1"),
        ("bias,20,0.5,,1", "row 2: needs a value under estimator"),
        ("bias,20,0.5,mle,1\nBias,20,.5,mle,2", "row 3: is for the same number as row 2"),
        ("bias,20,0.5,mle,0.1 (0.02)", "row 2: '0.1 (0.02)' is not one number"),
        ("bias,20,0.5,mle,(0.1)", "is not one number"),
        ("bias,20,0.5,mle,<0.001", "is not one number"),
        ("bias,20,0.5,mle,0.1,0.2", "row 2: has 6 cells under 5 headings"),
        ("bias,20,0.5,mle,0.1\nbias,50,0.5,mle,1,250", "could mark thousands or decimals"),
        ("coverage,20,0.5,mle,94.5", "coverage is a share, so write 94.5%"),
        ("bias,20,0.5,mle,", "has no printed value"),
    ],
)
def test_a_row_that_cannot_be_placed_or_read_is_refused(read, rows, message):
    with pytest.raises(InputError, match=r"^published\.file: printed\.csv: ") as caught:
        read(HEADER + rows)
    assert message in str(caught.value)


def test_known_labels_that_make_no_cell_are_refused_with_the_nearest(read):
    designs = {"mean": {"sizes": [20]}, "trend": {"trend": "ct"}}
    with pytest.raises(InputError, match=r"no cell with design = mean, n = 50, .*; the nearest"):
        read(f"design,{HEADER}mean,bias,50,0.5,mle,1", designs=designs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n,value\n20,1", "has no column published"),
        ("n,n,published\n1,2,3", "two columns called n"),
    ],
)
def test_a_wrong_header_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
