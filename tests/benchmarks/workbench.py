"""Times the workbench: its pages on a settled workspace, and corrections in the demo from its warm process."""

import html
import re
import subprocess
import sys
import time
import urllib.parse
import urllib.request
from contextlib import contextmanager
from http.cookiejar import CookieJar
from pathlib import Path

from tests.benchmarks.timing import CAPSETTLE, IMPORT, seconds

PAGES = {
    "Months": "/",
    "Inbox": "/inbox",
    "Review": "/review",
    "A month's review": "/review/2015-07/drp",
    "A month's lines": "/lines/2015-07/drp",
    "Changes": "/changes",
    "Runs": "/runs",
}
LINES = [
    ("2015-07/cpm", "CPM-7", "capacity_payment"),
    ("2015-12/rmr", "UNIT_0007", "fuel_cost"),
    ("2015-07/drp", "LOAD_0007", "energy_payment"),
    ("2015-07/per", "NE_0007", "per_adjustment"),
]


class Browser:
    def __init__(self, address):
        cookies = urllib.request.HTTPCookieProcessor(CookieJar())
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), cookies)
        self._home = address.partition("/?")[0]
        self.open(address.removeprefix(self._home))

    def open(self, address, **form):
        """Seconds, the page, and its address."""
        started, data = time.perf_counter(), urllib.parse.urlencode(form).encode() or None
        with self._opener.open(self._home + html.unescape(address), data) as answer:
            page = answer.read().decode()
        return time.perf_counter() - started, page, answer.url.removeprefix(self._home)

    def run(self):
        started, token = time.perf_counter(), re.search(r'name="token" value="([^"]*)"', self.open("/inbox")[1])[1]
        _, page, address = self.open("/work/run", token=token)
        while 'id="progress"' in page:
            page = self.open(address)[1]
        assert "Go to the review" in page, page
        return time.perf_counter() - started


@contextmanager
def served(folder):
    with subprocess.Popen(
        [CAPSETTLE, "serve", "--workspace", folder], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            browser = Browser(server.stdout.readline().strip())
            # A run waits until the libraries have loaded.
            browser.run()
            yield browser
        finally:
            server.terminate()


def page_seconds(folder):
    """For the large year: the first time of each page, and of each part that a page loads after itself; and for a part
    that comes bit by bit, the time until it is whole."""
    pages, whole = {}, {}
    with served(folder) as browser:

        def visit(name, address):
            pages[name], page, _ = browser.open(address)
            for part in re.findall(r'data-load href="([^"]*)"', page):
                answers = [browser.open(part)]
                while "data-more" in answers[-1][1]:
                    answers.append(browser.open(part))
                label, times = f"{name}: {part.partition('?')[0].rpartition('/')[2]}", [a[0] for a in answers]
                pages[label], whole[label] = max(times), sum(times)
            return page

        for name, address in PAGES.items():
            visit(name, address)
        for place, subject, charge in LINES:
            listed = browser.open(f"/lines/{place}?find={subject}+{charge}")[1]
            page, depth = visit(f"A line of {place}", re.search(r'href="(/line/[^"]*)"', listed)[1]), 0
            while below := re.findall(r'<th scope="row"><a href="([^"]*step=[^"]*)"', page):
                page = visit(f"A step of {place}, {(depth := depth + 1)} down", below[-1])
            if row := re.search(r'href="(/row[^"]*)"', page):
                visit(f"A row of {place}", row[1])
    return pages, whole


def correction_seconds(demo, count=5):
    """For each of some corrections of one outage, its time and that of importing Dagster just before it."""
    times = []
    with served(demo) as browser:
        for number in range(count):
            text = (demo / "examples/late_outage.csv").read_text().replace(",480", f",{400 + number}")
            (demo / f"inbox/outages/warm {number}.csv").write_text(text)
            importing = seconds(*IMPORT)
            times.append((browser.run(), importing))
    return times


if __name__ == "__main__":
    for times in page_seconds(Path(sys.argv[1])):
        print(*(f"{value:6.2f} s  {name}" for name, value in times.items()), sep="\n", end="\n\n")
