"""The fixtures that all tests share, and the order in which modules run."""

import gc
import subprocess

import pytest
from filelock import FileLock
from hypothesis import settings

from assets.warehouse import dbt
from tests import attachment, shortcuts
from tests.desk import CAPSETTLE, SHARED, Desk
from tests.settlement.amounts import FEBRUARY, JANUARY, amounts

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Dagster and the lineage make very many objects, which the collector would keep going over.
gc.set_threshold(100_000, 50, 100)


def pytest_collection_finish():
    gc.freeze()  # All that has been imported stays to the end.


def pytest_collection_modifyitems(items):
    """One worker settles the demo while the other takes the modules that do without it. The quick ones come last."""
    needing = list(dict.fromkeys(item.path for item in items if "settled_demo" in item.fixturenames))
    items.sort(key=lambda item: _turn(item.path, needing))
    for item in (item for item in items if needing and item.path == needing[0]):
        # Before `empty`, which the other worker is making.
        item.fixturenames.insert(0, "settled_demo")


def _turn(path, needing):
    if path in needing:
        return 0 if path == needing[0] else 2
    return {"scenarios": 3, "ingest": 4, "determinants": 5}.get(path.parent.name, 1)


def _once(tmp_path_factory, worker_id, name, make):
    """One copy for all the workers."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / name
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            make(folder)
    return Desk(folder)


@pytest.fixture(scope="session")
def empty(tmp_path_factory, worker_id):
    """A workspace with dbt's models built, so that each test rebuilds only what its files touch."""

    desk = _once(tmp_path_factory, worker_id, "empty", lambda folder: shortcuts.build_with_dbt(Desk(folder).workspace))
    with pytest.MonkeyPatch.context() as patch:
        shortcuts.take(patch, desk.workspace)
        yield desk


@pytest.fixture
def real_dbt(empty, monkeypatch):
    monkeypatch.setattr(dbt, "build", shortcuts.REAL_DBT)
    monkeypatch.setattr(attachment, "is_shared", False)


@pytest.fixture
def desk(tmp_path, empty):
    return Desk(tmp_path / "workspace", like=empty)


@pytest.fixture(scope="module")
def new_desk(tmp_path_factory, empty):
    return lambda like=empty: Desk(tmp_path_factory.mktemp("workspace"), like=like)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory, empty):
    desk = Desk(tmp_path_factory.mktemp("first_run"), like=empty)
    assert desk.put("adjustments/first.csv", amounts(A=1, B=2)).run() == [JANUARY, FEBRUARY]
    return desk


@pytest.fixture
def started(tmp_path, first_run):
    return Desk(tmp_path / "workspace", like=first_run)


@pytest.fixture(scope="session")
def settled_demo(tmp_path_factory, worker_id):
    """Made by the real command. Tests that change it use `demo`, which is a copy."""

    def make(folder):
        done = subprocess.run([CAPSETTLE, "demo", folder], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        shortcuts.repack(Desk(folder).workspace)

    return _once(tmp_path_factory, worker_id, "demo", make)


@pytest.fixture
def demo(tmp_path, settled_demo, empty):
    return Desk(tmp_path / "demo", like=settled_demo)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the publishers' real files, in ../shared, are not here")
    return SHARED
