"""The demo workspace. Every party, plant and figure in it is made up."""

from importlib.resources import files

from assets.errors import UsageError
from assets.ingest.inbox import inbox_paths
from assets.samples import today
from assets.samples.series import all_series, as_csv
from assets.workspace import Workspace

NEXT_STEPS = (
    "lines --month 2015-02",
    "explain 2015-09 per QUARRY_CC per_adjustment",
    "explain 2005-07 drp OFFICE_PARK energy_payment --at '2005-07-20 15:00'",
    "review --month 2015-02",
    "issue 2015-02 --program cpm",
    "journal",
    "report",
    "serve",
    "ui",
)
_NOTE = "README.txt"
_TEXT = """This is Capsettle's demo. Every party, plant, meter and price in it is synthetic.

To try a correction, copy examples/revised_price.csv into inbox/isone_prices/corrections/,
then run `capsettle run` and `capsettle diff 1 2`.

To close a month, run `capsettle review --month 2015-02` and `capsettle issue 2015-02 --program cpm`.
Copy examples/late_outage.csv into inbox/outages/ and run, and there is a true-up to issue.
The manual's page docs/closing.md walks through it.
"""
_SETTINGS = """[issuer]
name = "Demo System Operator"
address = ["1 Example Road", "Anytown, CA 90000"]
contact = "settlements@example.com"
remit_to = ["Example Bank (synthetic)", "Routing 000000000, account 0000000000"]

[invoices]
prefix = "DEMO-"
terms = "Pay by wire, and quote the invoice's number. Every party and figure here is synthetic."
"""
_EXAMPLES = {
    "revised_price.csv": "location,interval_start,price\nHUB,2015-08-17 16:00,940.05\n",
    "late_outage.csv": (
        "outage_id,resource_id,kind,start,end,curtailed_mw\n"
        "OUT-190,MESA_CC,forced,2015-02-24 06:00,2015-02-24 10:00,480\n"
    ),
    "their_statement.csv": (
        "month,program,party,subject,charge,amount\n"
        "2015-09,per,Granite Generation,QUARRY_CC,per_adjustment,-120000.00\n"
    ),
}


def inbox_files() -> dict[str, str]:
    """The text of each file, by its name under the inbox."""
    tables = {
        f"{path.name[:-4]}/{path.name}": path.read_text(encoding="utf-8")
        for path in (files(__package__) / "demo_tables").iterdir()
    }
    return tables | {name: as_csv(rows) for name, rows in all_series().items()}


def write(workspace: Workspace, is_today: bool = False) -> None:
    """Made-up data must never get into a real workspace, where nothing can be deleted."""
    note, text = workspace.root / _NOTE, today.STORY if is_today else _TEXT
    is_demo = note.exists() and note.read_text(encoding="utf-8", errors="replace").startswith(text[:25])
    if not is_demo and (inbox_paths(workspace) or workspace.ledger.exists() or note.exists()):
        raise UsageError(f"{workspace.root} already has files of its own. Name a new folder: capsettle demo DIR")
    workspace.create()
    examples = today.EXAMPLES if is_today else _EXAMPLES
    contents = {
        note: text,
        workspace.settings: today.SETTINGS if is_today else _SETTINGS,
        **{workspace.root / "examples" / name: text for name, text in examples.items()},
        **{workspace.inbox / name: text for name, text in (today.inbox_files() if is_today else inbox_files()).items()},
    }
    for path, text in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.write_bytes(text.encode())
    if is_today and not workspace.ledger.exists():
        _receive_first_statement(workspace)


def _receive_first_statement(workspace: Workspace) -> None:
    """It is dated today, so that there are days left to dispute it."""
    from assets.billing.participant.statements import receive
    from assets.ledger.session import open_session
    from assets.reports.counterparty.mapping import Mapping

    path = workspace.root / "examples" / today.FIRST_STATEMENT
    with open_session(workspace, "demo", lambda _: None) as session:
        receive(session, path, Mapping(), (None, None), None, None, "Initial", "demo")
