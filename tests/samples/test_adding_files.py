"""Where added files go, and which layout reads them. The data is synthetic."""

import zipfile

import pytest

import capsettle
from assets.ingest.inbox import scan
from assets.samples.examples import example_files
from tests.desk import Desk
from validations.declare import PROGRAMS

CPM = example_files("cpm")
RESOURCES, OUTAGES = CPM["resources/resources.csv"], CPM["outages/outages.csv"]
LAYOUT = '[columns]\ndate = "Day off"\n'


@pytest.fixture
def said():
    return []


@pytest.fixture
def books(tmp_path, said):
    return capsettle.open(Desk(tmp_path / "books").workspace.root, said.append)


@pytest.fixture
def file(tmp_path):
    def file(name, content):
        if isinstance(content, dict):
            with zipfile.ZipFile(tmp_path / name, "w") as archive:
                for member, text in content.items():
                    archive.writestr(member, text)
        else:
            (tmp_path / name).write_text(content)
        return tmp_path / name

    return file


def layouts(books):
    return {file.name: file.layout for file in scan(books.workspace)}


def test_a_zips_tables_go_to_their_datasets_by_folder_name_or_header(books, file, said):
    members = {
        "april/Outages (1).csv": OUTAGES,
        "units.csv": RESOURCES,
        "holidays/corrections/a.csv": "date\n2015-04-03\n",
        "holidays/theirs/b.csv": "Day off\n2015-04-06\n",
        "holidays/theirs/layout.toml": LAYOUT,
        "prices.csv": "location,interval_start,price\nHUB,2015-04-01 00:00,30\n",
        "README.txt": "Notes",
    }
    books.add(file("month.zip", members))
    assert layouts(books) == {
        "outages/Outages (1).csv": None,
        "resources/units.csv": None,
        "holidays/corrections/a.csv": None,
        "holidays/b/b.csv": LAYOUT,
        # Two datasets have these columns, so neither is chosen.
        "published/prices.csv": None,
    }
    assert "README.txt in month.zip" in said[-1] and "header: published/prices.csv" in said[-1]


def test_a_zip_with_none_of_our_tables_or_for_one_chosen_folder_stays_whole(books, file):
    assert books.add(file("iso.zip", {"report.csv": "a,b\n1,2\n"})) == ["published/iso.zip"]
    assert books.add(file("o.zip", {"outages.csv": OUTAGES}), folder="outages") == ["outages/o.zip"]


def test_no_file_is_saved_if_one_cannot_be(books, file):
    books.add(file("resources.csv", RESOURCES))
    with pytest.raises(capsettle.UserError, match="already there"):
        books.add(file("outages.csv", OUTAGES), file("resources.csv", RESOURCES.replace("480", "490")))
    assert list(layouts(books)) == ["resources/resources.csv"]


@pytest.mark.parametrize("folder", [None, "holidays", "holidays/log"])
def test_replacing_puts_a_file_where_the_old_one_moved(books, file, folder):
    books.adopt_layout(*books.add(file("log.csv", "Day off\n2015-04-06\n")), "holidays", LAYOUT)
    new = file("log.csv", "Day off\n2015-04-07\n")
    with pytest.raises(capsettle.UserError, match=r"holidays/log/log\.csv is already there"):
        books.add(new, folder=folder)
    books.add(new, folder=folder, replace=True)
    assert layouts(books) == {"holidays/log/log.csv": LAYOUT}
    kept = [path.read_text()[-3:-1] for path in sorted(books.workspace.inbox.rglob("log.csv"))]
    assert kept == ["06", "07"]


def test_replacing_does_not_guess_between_two_files_of_one_name(books, file):
    Desk(books.workspace.root).put("holidays/a/log.csv", "date\n").put("holidays/b/log.csv", "date\n")
    with pytest.raises(capsettle.UserError, match="same name"):
        books.add(file("log.csv", "date\n2015-04-07\n"), folder="holidays", replace=True)


def test_a_layout_reaches_no_file_that_it_was_not_adopted_for(books, file):
    books.add(file("a.csv", "Day off\n2015-04-06\n"), file("b.csv", "date\n2015-04-07\n"), folder="holidays")
    books.adopt_layout("holidays/a.csv", "holidays", LAYOUT)
    books.add(file("c.csv", "Day off\n2015-04-08\n"), folder="holidays/a", correction=True)
    books.add(file("d.csv", "Day off\n2015-04-09\n"), folder="holidays", correction=True)
    books.adopt_layout("holidays/corrections/d.csv", "holidays", LAYOUT)
    with pytest.raises(capsettle.UsageError, match="is for certain files"):
        books.add(file("layout.toml", LAYOUT), folder="holidays")
    Desk(books.workspace.root).put("outages/corrections/layout.toml", LAYOUT)
    books.add(file("outages.csv", OUTAGES), correction=True)
    assert layouts(books) == {
        "holidays/a/a.csv": LAYOUT,
        "holidays/a/corrections/c.csv": None,
        "holidays/b.csv": None,
        "holidays/corrections/d/d.csv": LAYOUT,
        "outages/corrections/outages/outages.csv": None,
    }


def test_a_wrong_layout_is_not_saved_and_a_layout_goes_with_its_last_file(books, file):
    name = books.adopt_layout(*books.add(file("log.csv", "Day off\n2015-04-06\n")), "holidays", LAYOUT)
    with pytest.raises(capsettle.UserError, match="not a section"):
        books.edit_layout("holidays/log", "[colums]\n")
    assert books.layouts() == {"holidays/log": LAYOUT}
    books.remove(name)
    assert (books.layouts(), layouts(books)) == ({}, {})


def test_the_command_line_adds_a_zip(books, file):
    assert Desk(books.workspace.root)("add", file("all.zip", CPM)).out.split() == sorted(CPM)


@pytest.mark.parametrize("program", PROGRAMS)
def test_each_example_goes_to_its_table_by_its_name_alone(books, file, program):
    examples = books.examples(program)
    assert books.add(*(file(name.rpartition("/")[2], text) for name, text in examples.items())) == list(examples)
    assert {name.partition("/")[0] for name in examples} <= set(books.needs(program)["table"])


def test_editing_a_layout_settles_its_files_again_and_leaves_a_withdrawn_one_withdrawn(desk):
    layout = '[columns]\namount = "{}"\n'
    rows = "month,program,party,subject,reason,Draft,Final\n2016-01,cpm,P,{},Agreed,2,3\n"
    desk.put("adjustments/log/layout.toml", layout.format("Draft"))
    desk.put("adjustments/log/a.csv", rows.format("A")).put("adjustments/log/b.csv", rows.format("B")).run()
    books = capsettle.open(desk.workspace.root)
    books.withdraw("adjustments/log/b.csv")
    books.edit_layout("adjustments/log", layout.format("Final"))
    desk.run()
    assert (desk.lines("2016-01", "A"), desk.lines("2016-01", "B")) == ({"adjustment": "3.00"}, {})
