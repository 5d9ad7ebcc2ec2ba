"""A new workspace is its owner's alone, unless it is made in a folder that a group shares."""

import os
import stat

import pytest

import capsettle
from tests.desk import Desk
from tests.settlement.amounts import amounts

pytestmark = pytest.mark.skipif(os.name == "nt", reason="these are POSIX permissions")


def rights(path):
    return stat.S_IMODE(path.stat().st_mode) & 0o777


@pytest.mark.parametrize(
    ("parent", "expected"), [(0o755, 0o700), (0o1777, 0o700), (0o700, 0o700), (0o2775, 0o770), (0o750, 0o750)]
)
def test_a_new_workspace_is_kept_to_its_owner_or_its_group(tmp_path, parent, expected):
    (above := tmp_path / "above").mkdir()
    above.chmod(parent)
    assert rights(capsettle.init(above / "books").workspace.root) == expected


def test_a_folder_that_has_only_an_inbox_gets_a_private_store_and_statements(tmp_path, real_dbt):
    desk = Desk(tmp_path).put("adjustments/first.csv", amounts(A=1))
    tmp_path.chmod(0o755)
    desk.run()
    assert [rights(path) for path in (tmp_path, desk.workspace.state, desk.workspace.out)] == [0o755, 0o700, 0o700]
