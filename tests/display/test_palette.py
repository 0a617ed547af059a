import pytest

from shortseries.display.palette import style_of
from shortseries.options import METHODS


@pytest.mark.parametrize("model", METHODS)
def test_a_models_methods_can_be_told_apart_without_colour(model):
    styles = [style_of(method) for method in METHODS[model]]
    assert len({(style.dash, style.marker) for style in styles}) == len(styles)


@pytest.mark.parametrize(("name", "ours"), [("MLE", "mle"), ("EML", "mle"), ("CML2", "cmml2")])
def test_a_papers_name_has_the_style_of_our_method(name, ours):
    assert style_of(name) == style_of(ours)


def test_unknown_names_get_varied_styles_and_none_is_one_of_ours():
    styles = {style_of(f"mine{number}") for number in range(10)}
    ours = {style_of(method) for methods in METHODS.values() for method in methods}
    assert len(styles) > 4 and not styles & ours
