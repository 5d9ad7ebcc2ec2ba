import pytest

from assets.reports.statements import party_files


@pytest.mark.parametrize("second_process", ["works", "has another ledger"])
def test_two_processes_write_every_month_and_program_as_one_does(demo, monkeypatch, second_process):
    def written():
        assert demo("report").status == 0
        return {path: path.read_bytes() for path in demo.workspace.out.glob("*/*/*")}

    monkeypatch.setattr(party_files, "MANY", 10**6)
    alone, made, files = written(), [], party_files._files
    for path in alone:
        path.unlink()
    monkeypatch.setattr(party_files, "MANY", 1)
    monkeypatch.setattr(party_files, "_files", lambda month, parties: made.extend(parties) or files(month, parties))
    if second_process == "has another ledger":
        monkeypatch.setattr(party_files, "_mark", lambda *_: "as it stood before a run")
    assert written() == alone
    count = sum(path.suffix == ".xlsx" for path in alone)
    assert 0 < len(made) < count if second_process == "works" else len(made) == count
