import pytest
from replication.pipeline.checkouts import Checkout
from replication.pipeline.toy import Project

from shortseries.display import templating


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The quick config, built with 8 cores. Tests leave it up to date."""
    project = Checkout(tmp_path_factory.mktemp("built"))
    project.output = project.run(cores=8)
    return project


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """A tiny project. Its tables have their numbers, and for speed no typesetting."""
    monkeypatch.setattr(templating, "render", lambda template, *_, **__: template)
    return Project(tmp_path, monkeypatch)
