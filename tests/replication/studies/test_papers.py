"""What the pipeline expects of every paper's study."""

import json

import pytest
from replication.studies.in_process import drawn, paper

from shortseries.montecarlo.blocks import block_size
from shortseries.replication.studies.papers import PAPERS

every_paper = pytest.mark.parametrize("name", [each.name for each in PAPERS])


@every_paper
def test_every_cell_has_a_key_of_its_own_and_states_its_size_and_a_plausible_cost(name):
    for cells in paper(name).groups.values():
        assert len({json.dumps(cell.key) for cell in cells}) == len(cells)
        for cell in cells:
            assert drawn(cell, 2).size == 2 * cell.numbers
            assert 1e-6 < cell.seconds < 0.1


@every_paper
def test_every_artefact_draws_on_sources_that_exist(name):
    study = paper(name)
    sources = {source for each in study.artefacts.values() for source in each.sources}
    assert sources <= {*study.groups, "verdicts", *(["exact"] if study.exact else [])}
    assert [name for name, each in study.artefacts.items() if each.leads] == ["agreement"]


@every_paper
def test_the_leading_figure_leaves_no_gap_in_a_row_of_several_panels(name):
    figure = paper(name).artefacts["agreement"]
    assert len(figure.panels) == 1 or len(figure.panels) % figure.per_row == 0


def test_the_vector_study_keeps_the_blocks_on_which_its_random_streams_depend():
    cells = [cell for group in paper("flores_serrano").groups.values() for cell in group]
    assert {block_size(cell.numbers, cell.largest_block) for cell in cells} == {50}
