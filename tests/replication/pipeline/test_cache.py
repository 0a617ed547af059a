from dataclasses import replace
from zipfile import ZipFile, ZipInfo

import pytest
from replication.pipeline.toy import cell

from shortseries.montecarlo.blocks import Streams
from shortseries.replication.pipeline.batches import Batch, fittings
from shortseries.replication.pipeline.cache import Cache


@pytest.fixture
def batch():
    return next(fittings(cell(), Streams(1, "toy", {}), "group", 1)).batches[0]


def archived(cache, batch, path, *, sealed=True):
    member = ZipInfo(batch.name)
    if sealed:
        cache.keep(batch, b"fits", member, is_new=True)
    with ZipFile(path, "w") as archive:
        archive.writestr(member, b"fits")
    cache.release([batch.name])
    return path


def test_a_released_batch_comes_back_from_its_archive_but_only_for_the_same_code(tmp_path, batch):
    cache = Cache(tmp_path / "cache")
    archive = archived(cache, batch, tmp_path / "fits.zip")
    assert cache.get(batch) is None
    cache.take_back(archive)
    assert cache.get(batch) == b"fits"
    assert cache.get(Batch(replace(batch.fitting, sources="edited"), batch.span)) is None


@pytest.mark.parametrize("fault", ["unsealed", "cut short", "edited", "packed again"])
def test_nothing_comes_back_from_an_archive_that_cannot_be_trusted(tmp_path, batch, fault):
    cache = Cache(tmp_path / "cache")
    path = archived(cache, batch, tmp_path / "fits.zip", sealed=fault != "unsealed")
    if fault == "cut short":
        path.write_bytes(path.read_bytes()[:-30])
    if fault == "edited":
        path.write_bytes(path.read_bytes().replace(b"fits", b"fats"))
    if fault == "packed again":
        with ZipFile(path) as archive:
            (member,) = archive.infolist()
        with ZipFile(path, "w") as archive:
            archive.writestr(member, b"fats")
    cache.take_back(path)
    assert cache.get(batch) is None


def test_an_archive_does_not_replace_a_newer_batch_in_the_cache(tmp_path, batch):
    cache = Cache(tmp_path / "cache")
    archive = archived(cache, batch, tmp_path / "fits.zip")
    cache.keep(batch, b"more fits", ZipInfo(batch.name), is_new=True)
    cache.take_back(archive)
    assert cache.get(batch) == b"more fits"


@pytest.mark.parametrize("name", ["../outside.npz", "{}/outside.npz"])
def test_an_archive_writes_nothing_outside_the_cache(tmp_path, name):
    member = ZipInfo(name.format(tmp_path))
    member.comment = b"00"
    with ZipFile(tmp_path / "fits.zip", "w") as archive:
        archive.writestr(member, b"fits")
    Cache(tmp_path / "cache").take_back(tmp_path / "fits.zip")
    assert [path.name for path in tmp_path.iterdir()] == ["fits.zip"]
