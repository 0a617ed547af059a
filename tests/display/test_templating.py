import pytest
from jinja2 import UndefinedError

from shortseries.display import templating


@pytest.fixture
def render(tmp_path, monkeypatch):
    monkeypatch.setattr(templating, "TEMPLATES", tmp_path)

    def rendered(name, template, *filters, **context):
        (tmp_path / name).write_text(template)
        return templating.render(name, *filters, **context)

    return rendered


@pytest.mark.parametrize(
    ("name", "template", "expected"),
    [
        ("a.html", "<p>{{ text }}</p>", "<p>&lt;θ_1 &amp; 5%</p>"),
        ("a.tex", "{{<< text | latex >>}}<# no #>", r"{{$<$$\theta$\_1 \& 5\%}}"),
        ("a.tex", "  <% if text %>\nline\n  <% endif %>\nend\n", "line\nend\n"),
    ],
)
def test_text_stays_text_and_a_block_leaves_no_trace(render, name, template, expected):
    assert render(name, template, text="<θ_1 & 5%") == expected


def test_a_caller_can_add_filters_and_a_missing_value_is_an_error(render):
    assert render("a.html", "{{ -2 | size }}", {"size": abs}) == "2"
    with pytest.raises(UndefinedError):
        render("a.html", "{{ absent }}")
