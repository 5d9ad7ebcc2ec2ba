import sys

from validations.deferred import defer


def test_a_deferred_module_is_imported_when_it_is_first_used(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import sys\nsys.path.append('imported')\nVALUE = 3\n")
    monkeypatch.syspath_prepend(tmp_path)
    defer("slow_to_import")
    import slow_to_import

    assert "imported" not in sys.path
    assert (slow_to_import.VALUE, slow_to_import.VALUE) == (3, 3) and sys.path.count("imported") == 1
    del sys.modules["slow_to_import"]
