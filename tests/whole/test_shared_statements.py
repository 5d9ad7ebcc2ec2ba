import pytest

from assets.reports.statements import party_files


@pytest.mark.parametrize("second_process", ["works", "fails", "has another ledger"])
def test_two_processes_write_a_month_as_one_does(demo, monkeypatch, second_process):
    def written():
        assert demo("report", "--month", "2015-02").status == 0
        return {path: path.read_bytes() for path in demo.workspace.out.glob("2015-02/*/*")}

    alone, made, files = written(), [], party_files._files
    for path in alone:
        path.unlink()
    monkeypatch.setattr(party_files, "MANY", 1)
    monkeypatch.setattr(party_files.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(party_files, "_files", lambda statement: made.append(statement.party) or files(statement))
    if second_process == "fails":
        monkeypatch.setattr(party_files, "__name__", "no_such_module")
    if second_process == "has another ledger":
        monkeypatch.setattr(party_files, "mark_of", lambda *_: "as it stood before a run")
    assert written() == alone
    count = sum(path.suffix == ".xlsx" for path in alone)
    assert 0 < len(made) < count if second_process == "works" else len(made) == count
