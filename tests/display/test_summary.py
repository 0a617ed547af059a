import re

import pandas as pd

from shortseries.display.summary import Summary, wrapped

PARTS = ["<title>", "<a>", "<one>", "<longer>", "<two>", "<doubt>", "<finding>", "<cell>", "<note>"]
FACTS, TABLE = {"<a>": "<one>", "<longer>": "<two>"}, pd.DataFrame({"x": ["<cell>"]})
SUMMARY = Summary("<title>", FACTS, TABLE, ["<note>"], ["<doubt>"], ["<finding>"])


def test_the_text_has_doubts_and_findings_before_the_table_and_its_facts_aligned():
    text = repr(SUMMARY)
    assert re.findall(r"<\w+>", text) == PARTS
    assert "Caution: <doubt>" in text and "Note: <note>" in text
    assert "\n<a>       <one>\n<longer>  <two>\n" in text
    assert "\n\n\n" not in repr(Summary("title", FACTS, TABLE, []))


def test_the_html_has_the_same_parts_as_text():
    page = SUMMARY._repr_html_()
    assert [f"<{word}>" for word in re.findall(r"&lt;(\w+)&gt;", page)] == PARTS
    assert "Caution:</b> &lt;doubt" in page and "Note: &lt;note" in page


def test_summaries_can_be_compared_although_they_hold_a_table():
    assert Summary("", FACTS, TABLE, []) != Summary("", FACTS, TABLE.copy(), [])


def test_a_paragraph_and_its_label_fit_88_columns():
    fits, spills = wrapped(["a" * 80 + " b", "a" * 80 + " bc"], "Note: ")
    assert (len(fits), fits.count("\n"), spills.count("\n")) == (88, 0, 1)
