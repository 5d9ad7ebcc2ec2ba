"""Who is let in, where changes may come from, and where an upload may go."""

import http.client
import io
import socket
import urllib.request
from contextlib import closing
from http.cookiejar import CookieJar

import pytest

from assets.ingest.files import limits
from capsettle.workbench.app import create_app
from tests.desk import capsettle
from tests.workbench.conftest import HOME

ROW = b"date\n2024-07-04\n"


def inbox(desk):
    root = desk.workspace.root
    return sorted(path.relative_to(root).as_posix() for path in root.rglob("*.csv") if "store" not in path.parts)


def upload(visitor, name, content=ROW, **form):
    return visitor.post("/inbox/upload", **{"folder": "holidays", "files": (io.BytesIO(content), name)} | form)


def test_it_listens_on_loopback_and_the_printed_address_lets_a_browser_in(desk, serving):
    with serving(desk) as server:
        browser = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(CookieJar())
        )
        with browser.open(server.address) as answer:
            assert b"Nothing is settled yet" in answer.read() and "key=" not in answer.url
        assert server._server.socket.getsockname() == ("127.0.0.1", server.bench.port)


def test_closing_the_server_ends_a_connection_that_a_browser_keeps_open(desk, serving):
    with serving(desk) as server:
        browser = http.client.HTTPConnection("127.0.0.1", server.bench.port, timeout=10)
        browser.request("GET", "/")
        assert browser.getresponse().read()
    with closing(browser):
        assert browser.sock.recv(1) == b""


def test_a_port_that_is_taken_is_said_plainly(desk):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = capsettle("serve", "--port", taken.getsockname()[1], "--workspace", desk.workspace.root)
    assert said.status == 1 and "Choose another with --port" in said.err


def test_no_route_answers_without_the_secret(desk, visit):
    own = visit(desk).bench
    app = create_app(own)
    for rule in app.url_map.iter_rules():
        address = rule.build(
            {name: "html" if name == "form" else "restore" if name == "action" else 1 for name in rule.arguments}
        )[1]
        for method in rule.methods - {"OPTIONS"}:
            answer = app.test_client().open(
                f"{own.root}{address}?key=guess", base_url=HOME, method=method, data={"token": own.form_token}
            )
            assert answer.status_code == 403 and desk.workspace.root.name not in answer.text, address


def test_the_cookie_is_not_the_secret_and_opens_nothing_by_itself(desk, visit):
    visitor = visit(desk)
    own, other = visitor.bench, create_app(visitor.bench).test_client(use_cookies=False)
    given = other.get(f"/?key={own.secret}", base_url=HOME).headers["Set-Cookie"]
    assert own.secret not in given and f"Path={own.root};" in given
    cookie = {"Cookie": given.partition(";")[0]}
    for address in ("/", "/invoices", "/nothing", f"/?key={own.cookie}"):
        answer = other.get(address, base_url=HOME, headers=cookie)
        assert answer.status_code == 403 and own.root not in answer.text + str(answer.headers)
    assert other.get(f"{own.root}/invoices", base_url=HOME, headers=cookie).status_code == 200
    saved = visitor.client.post(f"{own.root}/settings", base_url=HOME, data={"token": own.form_token, "expect": ""})
    assert f"Path={own.root};" in saved.headers["Set-Cookie"]


@pytest.mark.parametrize("host", ["example.test:8000", "127.0.0.1:8001", "127.0.0.1", "127.0.0.1:8000.example.test"])
def test_another_host_name_is_refused_even_with_the_secret(desk, visit, host):
    visitor = visit(desk)
    assert visitor.client.get(f"/?key={visitor.bench.secret}", base_url=HOME, headers={"Host": host}).status_code == 400


@pytest.mark.parametrize(
    "more",
    [
        {"token": ""},
        {"token": "é"},
        {"headers": {"Origin": "http://127.0.0.1:8001"}},
        {"headers": {"Origin": "null"}},
        {"headers": {"Sec-Fetch-Site": "same-site"}},
    ],
)
def test_a_change_from_another_page_is_refused(desk, visit, more):
    assert upload(visit(desk), "a.csv", **more).status_code == 403 and inbox(desk) == []


@pytest.mark.parametrize(
    ("given", "saved"),
    [
        ("../../up.csv", "up.csv"),
        ("/tmp/abs.csv", "abs.csv"),
        (r"C:\\x\\win.csv", "win.csv"),
        ("a<b>|é.csv ", "a_b__é.csv"),
    ],
)
def test_a_name_never_leaves_its_folder(desk, visit, given, saved):
    assert upload(visit(desk), given).status_code == 200 and inbox(desk) == [f"inbox/holidays/{saved}"]


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("..", "holidays"),
        (".a.csv", "holidays"),
        ("NUL.csv", "holidays"),
        ("a" * 300, "holidays"),
        ("a.csv", ".."),
        ("a.csv", "holidays/../../out"),
    ],
)
def test_a_name_or_folder_that_will_not_do_is_refused(desk, visit, name, folder):
    assert upload(visit(desk), name, folder=folder).status_code == 400 and inbox(desk) == []


def test_an_upload_keeps_to_the_file_limit(desk, visit, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "is larger than" in upload(visit(desk), "a.csv").text
    assert upload(visit(desk), "a.csv", b"x" * 2 * limits.MIB).status_code == 413
    assert not [path for path in desk.workspace.inbox.rglob("*") if path.is_file()]


def test_a_file_is_replaced_only_when_asked_and_its_content_is_kept(desk, visit):
    visitor, other = visit(desk), b"date\n2024-12-25\n"
    upload(visitor, "a.csv")
    assert "already there" in upload(visitor, "a.csv", other).text and desk.text("holidays/a.csv") == ROW.decode()
    upload(visitor, "a.csv", other, replace="on")
    assert [path.read_bytes() for path in sorted(desk.workspace.inbox.rglob("a.csv"))] == [ROW, other]
