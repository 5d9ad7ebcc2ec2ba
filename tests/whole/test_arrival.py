"""A month is settled or held before some of its datasets have any file. The order of their arrival leaves no trace."""

import pytest

from assets.samples import demo
from assets.workspace import Workspace


@pytest.mark.parametrize("share", range(8))
def test_datasets_that_arrive_after_a_run_end_as_if_they_had_come_together(desk, settled_demo, tmp_path, share):
    demo.write(given := Workspace.at(tmp_path / "given"))
    folders = sorted(folder for folder in given.inbox.iterdir() if folder.is_dir() and any(folder.iterdir()))
    late = folders[share::8]
    for arriving in (sorted(set(folders) - set(late)), late):
        for path in (path for folder in arriving for path in folder.rglob("*") if path.is_file()):
            desk.put(path.relative_to(given.inbox), path.read_bytes())
        desk.run()
    assert desk.all_lines() == settled_demo.all_lines() and not desk.held()
