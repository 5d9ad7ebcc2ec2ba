import threading
from contextlib import contextmanager

import pytest

from capsettle.workbench.app import create_app
from capsettle.workbench.bench import Bench
from capsettle.workbench.server import Server

HOME = "http://127.0.0.1:8000"


class Visitor:
    """A browser that has opened the printed address, with no socket between it and the pages."""

    def __init__(self, desk):
        self.bench = Bench(desk.workspace)
        self.bench.port = 8000
        self.client = create_app(self.bench).test_client()
        self.get(f"/?key={self.bench.secret}")

    def within(self, address):
        """A page's links start with the secret path, and the tests' own addresses leave it out."""
        return self.bench.root + address.removeprefix(self.bench.root)

    def get(self, address, **query):
        return self.client.get(self.within(address), base_url=HOME, query_string=query or None)

    def text(self, address, **query):
        answer = self.get(address, **query)
        assert answer.status_code == 200, answer.text
        return answer.text

    def whole(self, address):
        """Asks again, as the page's script does, until nothing is left to come."""
        while "data-more" in (text := self.text(address)):
            pass
        return text

    def post(self, address, headers=None, **form):
        """Waits for the job that it starts, and follows on to the page that it leads to."""
        form = {"token": self.bench.form_token} | form
        answer = self.client.post(self.within(address), base_url=HOME, data=form, headers=headers or {"Origin": HOME})
        for job in self.bench.jobs.all:
            assert job.ended.wait(300)
        return self.get(answer.location) if answer.status_code == 303 else answer


@pytest.fixture(scope="session")
def visit():
    return Visitor


@pytest.fixture(scope="session")
def serving():
    @contextmanager
    def serving(desk):
        server = Server(desk.workspace)
        threading.Thread(target=server.run, daemon=True).start()
        yield server
        server.close()

    return serving
