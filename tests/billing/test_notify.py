"""Messages about what needs a person, sent to a mail server on loopback."""

import email
import email.policy
import socket

import dagster as dg
import pytest

from assets.pipeline import quiet
from assets.pipeline.graph.names import close_job_name
from orchestration import notify
from orchestration.definitions import definitions_for
from orchestration.sensor import inbox_sensor
from tests.billing.conftest import pay
from tests.desk import without_findings

controller = pytest.importorskip("aiosmtpd.controller")
pytest.importorskip("apprise")
UNREADABLE = "month,program,party,subject,amount,reason\n2016-01,cpm,Ann,T,98765x,Agreed\n"


class Mailbox(list):
    is_full = False

    async def handle_DATA(self, server, session, envelope):
        if self.is_full:
            return "452 Mailbox full"
        self.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default).get_body("plain").get_content()
        )
        return "250 OK"


@pytest.fixture
def mail(monkeypatch):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = controller.Controller(box := Mailbox(), hostname="127.0.0.1", port=port)
    server.start()
    address = f"mailto://127.0.0.1:{port}?from=books@example.com&to=analyst@example.com&mode=insecure&format=text"
    monkeypatch.setenv(notify.VARIABLE, address)
    yield box
    server.stop()


def test_the_sensor_sends_the_list_once_each_time_it_changes_and_no_amount(billed, mail, monkeypatch):
    monkeypatch.setattr(quiet, "QUIET_SECONDS", 0)

    def ticks():
        context = dg.build_sensor_context()
        for _ in range(3):
            inbox_sensor(billed.workspace)(context)

    ticks()
    assert mail == []
    pay(billed, ("P1", "2025-03-25", "INV-9", 98765))
    ticks()
    (finding,) = billed.findings()
    assert len(mail) == 1 and finding.id in mail[0] and "765" not in mail[0].replace(finding.id, "")
    billed("accept", finding.id, "--reason", "Known")
    ticks()
    assert len(mail) == 2 and "Nothing needs a person" in mail[1]


def test_a_close_says_that_it_failed_and_then_that_all_is_clear(books, mail):
    def close():
        job = definitions_for(books.workspace, only_used=True).resolve_job_def(close_job_name("cpm"))
        with without_findings():
            return job.execute_in_process(partition_key="2016-01", raise_on_error=False).success

    books.put("adjustments/more.csv", UNREADABLE)
    assert not close() and "more.csv is refused" in mail[0] and "run failed" in mail[0] and "98765" not in mail[0]
    (books.workspace.inbox / "adjustments/more.csv").unlink()
    assert close() and "Nothing needs a person" in mail[-1]


def test_a_message_that_was_not_delivered_is_tried_again_and_none_is_sent_unasked(books, mail, monkeypatch):
    warnings, mail.is_full = [], True
    notify.notify(books.workspace, True, warnings.append)
    assert "No message was sent" in warnings[0]
    monkeypatch.setattr(notify, "RETRY_SECONDS", 0)
    mail.is_full = False
    notify.notify(books.workspace, True, warnings.append)
    monkeypatch.delenv(notify.VARIABLE)
    notify.notify(books.workspace, False, warnings.append)
    assert len(mail) == len(warnings) == 1
