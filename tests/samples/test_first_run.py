"""From an empty workspace to a first run: what is needed, and why nothing was settled. The data is synthetic."""

import capsettle
from assets.samples.examples import example_files
from assets.samples.needs import required_tables
from tests.desk import capsettle as command
from validations.datasets import DATASETS
from validations.programs import PROFILES

CPM = example_files("cpm")


def states(desk):
    return dict(capsettle.open(desk.workspace.root).needs("cpm").select("table", "state").rows())


def test_a_program_names_only_tables_that_it_reads_and_has_an_example_of_each_required_one():
    for name, profile in PROFILES.items():
        groups, examples = required_tables(name), {path.partition("/")[0] for path in example_files(name)}
        named = [*profile.needed_when, *(table for group in groups for table in group)]
        assert groups and all(name in DATASETS[table].programs for table in named)
        assert all(examples.intersection(group) for group in groups), name


def test_init_for_a_program_writes_examples_outside_the_inbox_and_no_templates(tmp_path):
    said = command("init", tmp_path, "--program", "cpm")
    assert said.status == 0 and "missing" in said.err and "capsettle run --workspace" in said.err
    assert not list((tmp_path / "inbox").rglob("*.*")) and not (tmp_path / "templates").exists()
    (tmp_path / "examples/inbox/outages/outages.csv").write_text("edited")
    for program in ("cpm", "rmr"):
        command("init", tmp_path, "--program", program)
    assert (tmp_path / "examples/inbox/outages/outages.csv").read_text() == "edited"
    assert (tmp_path / "examples/inbox/resources/resources.csv").read_text() == CPM["resources/resources.csv"]
    assert "EXAMPLE_1" in (tmp_path / "examples-rmr/inbox/resources/resources.csv").read_text()


def test_each_run_that_settles_nothing_says_why_and_each_table_shows_its_state(desk):
    books = capsettle.open(desk.workspace.root)
    assert "no files" in books.why_nothing_settled()[0]
    desk.give(resources=CPM["resources/resources.csv"])
    assert [states(desk)[t] for t in ("resources", "cpm_dispatches", "outages")] == ["waiting", "missing", "no file"]
    said = desk("run")
    assert said.status == 0 and "it lacks cpm_designations or cpm_dispatches" in said.err
    designations = CPM["cpm_designations/cpm_designations.csv"]
    desk.give(cpm_designations=designations.replace(",300", ",many")).run()
    assert [states(desk)[t] for t in ("resources", "cpm_designations")] == ["in use", "refused"]
    assert "Refused: cpm_designations/cpm_designations.csv" in books.why_nothing_settled()[0]
    desk.give(cpm_designations=designations.replace("2015", "2060")).run()
    assert states(desk)["cpm_dispatches"] == "no file"
    assert books.why_nothing_settled() == ["CPM has only months that have not ended: 2060-04."]
    desk.give(cpm_designations=designations.replace("EXAMPLE_CC", "UNLISTED")).run()
    assert "CPM is held for 2015-04" in books.why_nothing_settled()[0]


def test_a_run_for_months_or_a_program_that_the_files_do_not_give_says_so(started):
    assert "Its files give 2016-01" in started("run", "--from", "2017-01", "--to", "2017-02").err
    assert "PFP has no month to settle" in started("run", "--program", "pfp").err
