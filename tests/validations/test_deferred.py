import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.util import find_spec

import pytest

from tests.desk import CAPSETTLE
from validations import deferred
from validations.deferred import allow_hiding, defer, without_extras


def test_a_deferred_module_is_imported_when_it_is_first_used(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import sys\nsys.path.append('imported')\nVALUE = 3\n")
    monkeypatch.syspath_prepend(tmp_path)
    defer("slow_to_import")
    import slow_to_import

    assert "imported" not in sys.path
    assert (slow_to_import.VALUE, slow_to_import.VALUE) == (3, 3) and sys.path.count("imported") == 1
    del sys.modules["slow_to_import"]


def test_an_extra_is_hidden_from_one_thread_for_a_while_and_only_where_that_is_allowed(tmp_path, monkeypatch):
    (tmp_path / "an_extra.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", [finder for finder in sys.meta_path if finder is not deferred._EXTRAS])
    with without_extras("an_extra"), ThreadPoolExecutor(1) as pool:
        assert find_spec("an_extra")
        allow_hiding()
        with pytest.raises(ModuleNotFoundError, match="No module named 'an_extra'"):
            import_module("an_extra")
        assert pool.submit(find_spec, "an_extra").result()
    assert find_spec("an_extra")


def test_the_command_checks_a_file_without_pandas(tmp_path):
    (path := tmp_path / "resources.csv").write_text("resource_id,owner,pmax_mw,pmin_mw\nA,X,10,20\n")
    command = [sys.executable, "-X", "importtime", CAPSETTLE, "check", path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "row 2, column pmin_mw" in done.stderr
    assert " pandera\n" in done.stderr and " pandas.core\n" not in done.stderr
