import pytest

from assets.errors import UserError
from assets.ingest.files.names import why_not_data
from assets.ingest.inbox import layout_beside, passed_over, scan
from assets.toml import load_toml
from assets.workspace import Workspace
from tests.ingest.test_publishers import zipped

ROWS = "meter_id,interval_start,kwh\nM,2024-07-15 00:00,5\n"
PASSED_OVER = ["a.csv.bak", "a.CSV.BAK2", "a.csv~", "a (1).csv.crdownload", "a.csv.part", "a.csv.download/a.csv"]
CONFLICTS = [
    "a (Ann's conflicted copy 2024-07-16).csv",
    "a.sync-conflict-20240716-101500-ABCDEFG.csv",
    "a-DESKTOP-4F7K2QX.csv",
    "a [Conflict].csv",
    "a (ann@example.com).csv",
]


@pytest.mark.parametrize("name", PASSED_OVER + CONFLICTS)
def test_it_is_refused_and_an_earlier_edition_keeps_it_with_a_finding(read, refusal, name):
    assert "its name marks it as" in refusal(f"meter_data/{name}", ROWS)
    then = read(f"meter_data/{name}", ROWS, archived=True, edition=2)
    assert then.tables["meter_data"].height == 1 and "its name marks it as" in then.doubts[0]


@pytest.mark.parametrize(
    "name", ["a (1).csv", "part.csv", "a.part1.csv", "Old Town.csv", "bakersfield.csv", "temp.csv"]
)
def test_an_ordinary_name_is_data(read, name):
    assert why_not_data(name) is None and read(f"meter_data/{name}", ROWS).warnings == []


@pytest.mark.parametrize("name", ["Copy of a.csv", "a - Copy.csv", "old/a.csv", "a_backup.csv"])
def test_what_may_be_a_spare_copy_is_a_finding(read, name):
    assert "spare copy" in read(f"meter_data/{name}", ROWS).doubts[0]


def test_the_inbox_names_what_it_passes_over(tmp_path):
    workspace = Workspace.at(tmp_path)
    for name in ("a.csv", ".DS_Store", "~$a.xlsx", CONFLICTS[0], *PASSED_OVER):
        (path := workspace.inbox / "meter_data" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(ROWS)
    assert {file.name for file in scan(workspace)} == {"meter_data/a.csv", f"meter_data/{CONFLICTS[0]}"}
    said = {sentence.partition(" was passed over")[0] for sentence in passed_over(workspace)}
    assert said == {f"meter_data/{name}" for name in PASSED_OVER}


def test_a_backup_inside_an_archive_does_not_count(read):
    contents = read("meter_data", zipped(**{"a.csv": ROWS, "a.bak.csv": ROWS.replace("M,", "N,")}))
    assert (
        contents.tables["meter_data"]["meter_id"].to_list() == ["M"] and "a.bak.csv was skipped" in contents.doubts[0]
    )


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_toml_must_be_utf8(refusal, tmp_path, encoding):
    text = '[keep]\nStatus = ["Révisé"]'
    (tmp_path / "layout.toml").write_text(text, encoding)
    assert "layout.toml is not UTF-8" in refusal("meter_data", ROWS, layout_beside(tmp_path / "a.csv"))
    with pytest.raises(UserError, match="not UTF-8"):
        load_toml(text.encode(encoding), "a.toml")
    assert load_toml(text.encode("utf-8-sig"), "a.toml") == {"keep": {"Status": ["Révisé"]}}
