from dataclasses import replace
from zipfile import ZipFile, ZipInfo

import pytest

from shortseries.replication.pipeline.batches import Batch, batches_of
from shortseries.replication.pipeline.cache import Cache
from shortseries.replication.pipeline.config import load_config
from shortseries.replication.pipeline.plan import Plan


@pytest.fixture(scope="module")
def batch():
    return batches_of(next(iter(Plan(load_config({"only": ["peiris"]})).work.values())))[0]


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
