"""A ledger that was edited, or restored from an older backup, is held to its invoices' stored files."""

import shutil
import tarfile

import pytest

from tests.billing.conftest import FIRST, LATER, owe, sent
from tests.desk import Desk
from tests.settlement.test_verify import problems, tamper

NO_RECOMPUTING = ("--month", "2000-01")
INSERTED = "insert into invoices select * replace (4 as sequence, 'INV-000004' as number) from invoices limit 1"
# An invoice of 0.2 has no entry in the register, and its CSV alone must show these.
EDITS = [
    ("update invoices set date = '2025-03-01', due = '2025-04-01'", "have date 2025-02-20 and due 2025-03-22"),
    ("update invoices set party = 'Cy' where sequence = 2", "have party Bob"),
    ("update invoices set total = 5, net = 5 where sequence = 2", "have total -1000.00 and net -1000.00"),
    ("update invoices set interest = 0, net = 365000 where sequence = 3", "have interest 1182.33"),
    ("update invoices set number = 'X-000002' where sequence = 2", "X-000002 in the ledger has no stored files"),
    ("update invoices set files = 'x'", "files is damaged"),
    ("delete from invoices where sequence = 2", "invoices are missing"),
    ("delete from invoices where sequence = 3", "INV-000003 is an invoice that the ledger lacks"),
    (INSERTED, "INV-000004 in the ledger has no stored files"),
]


@pytest.fixture(scope="module")
def trued_up(tmp_path_factory, settled):
    desk = Desk(tmp_path_factory.mktemp("trued_up"), like=settled)
    desk("issue", "2016-01", *FIRST, "--by", "Analyst")
    assert owe(desk, Ann=730_000, Bob=-1000)("issue", "2016-01", *LATER).status == 0
    shutil.rmtree(desk.workspace.out)
    return desk


@pytest.fixture
def desk(tmp_path, trued_up):
    return Desk(tmp_path / "books", like=trued_up)


def is_refused(desk, *command):
    """Says whether the command fails, and leaves the ledger and its seal as they were."""
    before = {path: path.read_bytes() for path in desk.workspace.state.glob("ledger.*")}
    status = desk(*command).status
    return status == 1 and before == {path: path.read_bytes() for path in desk.workspace.state.glob("ledger.*")}


@pytest.mark.parametrize("is_sealed", [True, False])
@pytest.mark.parametrize(("sql", "said"), EDITS)
def test_an_edited_invoice_fails_verify_and_is_not_sealed_again(desk, sql, said, is_sealed):
    if not is_sealed:
        shutil.rmtree(desk.workspace.root / "register")
    tamper(desk, sql, reseal=is_sealed)
    assert is_refused(desk, "withdraw", "adjustments/cpm-2016-01.csv")
    assert said in problems(desk, *NO_RECOMPUTING)


@pytest.mark.parametrize("field", ["issued_by", "recipient", "reason", "interest_periods"])
def test_the_register_shows_an_edit_to_a_field_that_the_csv_lacks(desk, field):
    tamper(desk, f"update invoices set {field} = 'Other'")
    assert f"not {field} Other" in problems(desk, *NO_RECOMPUTING)


def test_a_run_seals_a_ledger_again_only_if_it_agrees_with_its_files(desk):
    tamper(desk, "update invoices set date = date + 1", reseal=False)
    assert is_refused(desk, "run") and is_refused(desk, "void", "3", "--reason", "Sent in error")

    tamper(desk, "update invoices set date = date - 1", reseal=False)
    assert desk.run() == [] and problems(desk, *NO_RECOMPUTING) == ""


def test_interest_that_rounds_to_nothing_is_registered_as_the_ledger_holds_it(desk, tmp_path):
    assert owe(desk, Ann=729_999.99, Bob=-1000)("issue", "2016-01", *LATER).status == 0
    assert problems(Desk(tmp_path / "read_afresh", like=desk), *NO_RECOMPUTING) == ""


def test_a_billed_version_that_is_deleted_is_not_sealed_again(desk):
    tamper(desk, "delete from versions where version = 2; delete from lines where version = 2", reseal=False)
    assert is_refused(desk, "withdraw", "adjustments/cpm-2016-01.csv")
    assert "The lines of INV-000003" in problems(desk, *NO_RECOMPUTING)


def test_edited_lines_behind_a_good_seal_are_not_billed(books):
    tamper(books, "update lines set amount = 1")
    assert is_refused(books, "issue", "2016-01")


@pytest.mark.parametrize("kept", ["store/invoices", "register", "out/invoices"])
def test_an_older_ledger_uses_no_number_again_while_any_trace_of_it_is_left(billed, settled, kept):
    for name in ("ledger.duckdb", "ledger.sha256"):
        shutil.copy(settled.workspace.state / name, billed.workspace.state)
    for path in sent(billed, "").iterdir():
        if path.name != "INV-000002.pdf":
            path.unlink()
    for folder in {"store/invoices", "register", "out/invoices"} - {kept}:
        shutil.rmtree(billed.workspace.root / folder)
    said = billed("issue", "2016-01")
    assert said.status == 1 and "INV-000002 is an invoice that the ledger lacks" in said.err and kept in said.err
    assert not billed.ledger.invoices
    if kept != "out/invoices":
        assert "could be used twice" in problems(billed, *NO_RECOMPUTING)


def test_the_invoices_of_0_2_verify_and_are_registered_by_the_first_entry(shared, tmp_path):
    with tarfile.open(shared / "releases/d36e1d9/workspace.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python has it from 3.11.4.
        archive.extractall(tmp_path / "released")
    desk = Desk(tmp_path / "released")
    assert desk("withdraw", desk.ledger.in_use()[-1].file.name).status == 0
    assert len(list(desk.workspace.root.glob("register/*.json"))) == len(desk.ledger.invoices) > 0
    assert problems(desk, *NO_RECOMPUTING) == ""
