"""Packs that were edited and sealed again, with every hash and table made to agree."""

import copy
import hashlib
import json
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from assets.reports.evidence import conformance, pack
from assets.reports.evidence.conformance import Conformance
from assets.reports.evidence.recompute import Recomputation, steps
from assets.reports.evidence.releases import current
from assets.reports.evidence.summary import summary_page
from assets.reports.evidence.verify_pack import _NONSENSE, examine
from tests.desk import capsettle
from tests.reports.test_evidence import contents, written

# Written by each release, from the demo's synthetic files.
RELEASED = sorted(Path(__file__).with_name("packs").glob("*.zip"))


class Forgery:
    def __init__(self, path):
        self.members = contents(path)
        self.manifest = json.loads(self.members.pop(pack.MANIFEST))
        self.lines = json.loads(self.members[pack.LINEAGE])
        self.nil = json.loads(self.members.get(pack.NIL_LINES, b"[]"))

    def step(self, name):
        return next(step for line in self.lines for step in steps(line["tree"]) if step["name"] == name)

    def has_a_wrong_step(self):
        """The part of `verify` that finds most faults, and needs no zip."""
        rules, again = Conformance(current(), self.manifest["program"]), Recomputation()
        with suppress(*_NONSENSE):  # How `verify` words that is left to `problems`.
            for line in self.lines:
                again.value(line["tree"])
                if again.problems or (rules.line(line) and rules.problems):
                    return True
        return False

    def problems(self, folder, files=None, **replaced):
        texts = {pack.LINEAGE: json.dumps(self.lines), **pack.tables_of(self.lines)}
        if self.manifest["format"] > 1:
            texts |= {pack.NIL_LINES: json.dumps(self.nil), pack.SUMMARY: summary_page(self.manifest, self.lines)}
        members = self.members | {name: text.encode() for name, text in texts.items()} | replaced
        hashes = {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
        members[pack.MANIFEST] = json.dumps(self.manifest | {"contents": hashes}).encode()
        (folder / "forged.zip").write_bytes(pack.sealed_zip(members))
        return " ".join(examine(folder / "forged.zip", files)[0].problems)


@pytest.fixture(scope="module")
def books(new_desk, settled_demo):
    return new_desk(settled_demo)


@pytest.fixture(scope="module")
def packs(books):
    return {
        "drp": written(books, "2005-08", "drp", "OFFICE_PARK"),
        "share": written(books, "2015-01", "cpm", "ED-1", "--party", "Valley Electric"),
        "cpm": written(books, "2015-01", "cpm", "ED-1"),
    }


def paid(forgery, amount, **fields):
    """Makes the first line come to this."""
    line = forgery.lines[0]
    line["amount"], line["tree"] = f"{amount:.2f}", line["tree"] | {"value": amount} | fields


def test_an_untouched_pack_passes_the_same_treatment(packs, books, tmp_path):
    assert [Forgery(path).problems(tmp_path, books.workspace.inbox) for path in packs.values()] == [""] * 3


@pytest.mark.parametrize("kind", ["calendar", "parameter", "sealed", "input"])
def test_a_charge_relabelled_as_a_leaf(packs, tmp_path, kind):
    paid(forgery := Forgery(packs["drp"]), 1e6, kind=kind, inputs=[])
    assert f"has the kind '{kind}'" in forgery.problems(tmp_path)


def test_a_subtotal_with_a_formula_of_its_own(packs, tmp_path):
    paid(forgery := Forgery(packs["drp"]), 100000.0, name="x_subtotal", formula="sum(a.b) + 100000", inputs=[])
    assert "has the name 'x_subtotal'" in forgery.problems(tmp_path)


def test_an_own_figure_passed_off_as_other_parties(packs, tmp_path):
    step = (forgery := Forgery(packs["drp"])).step("mnc_mw")
    for name in ("at", "sources"):
        del step[name]
    step["kind"] = "sealed"
    assert "no figure of theirs" in forgery.problems(tmp_path)


def test_an_empty_lineage_and_a_line_left_out(packs, tmp_path):
    (forgery := Forgery(packs["drp"])).lines.clear()
    assert "lineage is empty" in forgery.problems(tmp_path)
    charge = (forgery := Forgery(packs["drp"])).nil.pop()["charge"]
    assert f"{charge} is left out" in forgery.problems(tmp_path)
    forgery = Forgery(packs["drp"])
    forgery.nil.insert(0, forgery.lines.pop())
    assert "but recomputes to" in forgery.problems(tmp_path)


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'id="total">$', b'id="total">$1'),
        (b'class="number">', b'class="number">1'),
        (b"</header>", b"<i>$9.00</i></header>"),
        (b"</style>", b"b { display: none }</style>"),
        (b" = <b>", b" = <b>1"),
    ],
)
def test_a_summary_that_shows_something_else(packs, tmp_path, released, old, new):
    forgery = Forgery(RELEASED[0] if released else packs["share"])
    page = forgery.members[pack.SUMMARY]
    assert old in page and "summary.html" in forgery.problems(tmp_path, **{pack.SUMMARY: page.replace(old, new, 1)})


def test_values_that_the_calendar_or_the_tariff_fixes(packs, tmp_path):
    # Each is true of some other month, and the forger has worked nothing again: the verdict must still name it.
    for name, value, said in [
        ("days_in_month", 28, "calendar does not"),
        ("cpm.fixed_price", 67.5, "not its built-in"),
    ]:
        (forgery := Forgery(packs["cpm"])).step(name)["value"] = value
        assert said in forgery.problems(tmp_path)


def test_an_hour_left_out_of_a_day_or_counted_twice(packs, tmp_path):
    for change, said in ((list.pop, "each hour that it should"), (lambda terms: terms.append(terms[0]), "twice")):
        forgery = Forgery(packs["share"])
        change(next(s for s in steps(forgery.lines[0]["tree"]) if len(s["inputs"]) == 24)["inputs"])
        assert said in forgery.problems(tmp_path)


@pytest.mark.parametrize("field", ["value", "clause", "sources", "unit"])
def test_a_step_that_is_changed_only_where_it_is_repeated(packs, tmp_path, field):
    forgery = Forgery(packs["cpm"])
    copies = [step for step in steps(forgery.lines[0]["tree"]) if step["name"] == "pmax_mw"]
    step = copies[len(copies) // 2]
    step[field] = [step[field][0] | {"rows": [99]}] if field == "sources" else altered(step[field], random.Random(1))
    assert len(copies) > 100 and "pmax_mw" in forgery.problems(tmp_path)


def test_an_id_that_stands_below_each_copy_of_a_repeated_step(packs, tmp_path):
    forgery = Forgery(packs["drp"])
    rules = [step for line in forgery.lines for step in steps(line["tree"]) if step["inputs"] and "id" not in step]
    copies = next(same for step in rules if len(same := [other for other in rules if other == step]) > 1)
    for step in copies:
        step["inputs"][0]["id"] = 10**6
    assert "has the id of another step" in forgery.problems(tmp_path)


def test_a_step_with_no_in_place_of_a_zero_is_no_repeat():
    first = {"ref": "a", "inputs": [{"value": 0.0}]}
    assert conformance._is_repeat(first, copy.deepcopy(first) | {"ref": "b"})
    assert not conformance._is_repeat(first, first | {"inputs": [{"value": False}]})


def fields(node):
    """Every container and key that holds a plain value, but for the rows that a step merely lists as chosen."""
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if not isinstance(value, dict | list):
            yield node, key
        elif key != "chosen":
            yield from fields(value)


def altered(value, chance):
    if isinstance(value, bool) or value is None:
        return 1.0 if value is None else not value
    if not isinstance(value, str):
        return value + chance.choice([1, -1] if isinstance(value, int) else [0.01, 1000.0])
    digits = [position for position, letter in enumerate(value) if letter.isdigit()]
    if not digits:
        return value + "x"
    at = chance.choice(digits)
    return f"{value[:at]}{(int(value[at]) + 1) % 10}{value[at + 1 :]}"


@pytest.mark.parametrize("name", ["drp", "share", "cpm"])
def test_one_field_at_a_time(packs, books, tmp_path, name):
    chance, forgery, missed = random.Random(1), Forgery(packs[name]), []
    # Only the files that it cites, so that each check is quick.
    for entry in forgery.manifest["input_files"]:
        (tmp_path / "own" / entry["file"]).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(books.workspace.inbox / entry["file"], tmp_path / "own" / entry["file"])
    assert not forgery.has_a_wrong_step()
    by_key = {}
    for node, key in fields(forgery.lines):
        by_key.setdefault((key, node.get("kind")) if isinstance(node, dict) else "item", []).append((node, key))
    for node, key in (chance.choice(places) for places in by_key.values()):
        kept = copy.copy(node[key])
        node[key] = altered(kept, chance)
        if not (forgery.has_a_wrong_step() or forgery.problems(tmp_path, tmp_path / "own")):
            missed.append((key, kept, node[key]))
        node[key] = kept
    assert len(by_key) > 30 and not missed, str(missed)


def test_own_copies_confirm_each_value_however_they_are_saved(packs, books, tmp_path):
    own = shutil.copytree(books.workspace.inbox, tmp_path / "own")
    loads = own / "caiso_loads/caiso_loads.csv"
    header, *rows = loads.read_text().splitlines()
    loads.write_text("\r\n".join(["Our export", header, *reversed(rows)]))
    said = capsettle("verify", packs["share"], "--files", own)
    assert said.status == 0 and "values were found in your" in said.out
    step = Forgery(packs["share"]).step("mwh")
    rows[step["sources"][0]["rows"][0] - 2] += "1"
    loads.write_text("\n".join([header, *rows]))
    said = capsettle("verify", packs["share"], "--files", own)
    assert said.status == 1 and f"is given as {step['value']} from caiso_loads" in said.out
    loads.unlink()
    assert "has no copy of caiso_loads" in capsettle("verify", packs["share"], "--files", own).out


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.name)
def test_a_pack_from_each_release_still_verifies(path):
    assert examine(path)[0].problems == []


def test_a_pack_cannot_claim_the_first_format_to_escape_its_checks(packs, tmp_path):
    (forgery := Forgery(packs["share"])).manifest["format"] = 1
    assert "did not write packs in the first format" in forgery.problems(tmp_path)
