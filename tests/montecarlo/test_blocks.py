import pytest

from shortseries.montecarlo.blocks import Streams, block_size, large_run, scaled, spans


def test_a_stream_depends_on_a_cells_labels_and_not_on_their_order():
    first, second = (Streams(1, "s", key) for key in ({"a": 1, "b": 2}, {"b": 2, "a": 1}))
    assert first.entropy(0) == second.entropy(0) != Streams(2, "s", first.key).entropy(0)


@pytest.mark.parametrize(("numbers", "size"), [(3, 10_000), (100, 5000), (166_667, 2), (10**6, 1)])
def test_the_size_of_a_block_on_which_every_stored_result_rests(numbers, size):
    assert block_size(numbers) == size


@pytest.mark.parametrize(("precision", "count"), [(0.07, 7), (0.071, 8), (1e-4, 2), (3, 300)])
def test_precision_rounds_up_but_not_for_a_rounding_error(precision, count):
    assert scaled(100, precision) == count


def test_spans_are_cut_at_blocks_and_at_batches():
    cuts = [(span.block, span.start, span.size) for span in spans(13, 5, every=8)]
    assert cuts == [(0, 0, 5), (1, 0, 3), (1, 3, 2), (2, 0, 3)]


def test_more_replications_keep_the_whole_batches_and_blocks_have_their_own_streams():
    few, more = (list(spans(count, 10, every=25)) for count in (25, 99))
    assert few == more[: len(few)]
    rows = [10 * span.block + row for span in more for row in range(span.start, span.stop)]
    assert rows == list(range(99))
    draws = [Streams(1, "s", {"a": a}).block(block).random() for a in (1, 2) for block in (0, 1)]
    assert len(set(draws)) == 4


@pytest.mark.parametrize(
    ("ours", "expected"), [(100, 1000), (2000, 20_000), (6000, 20_000), (200_000, 200_000)]
)
def test_the_large_run_is_ten_times_the_papers_and_never_smaller_than_our_tables(ours, expected):
    assert large_run(ours, 2000, 10) == expected
