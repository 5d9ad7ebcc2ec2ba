"""Times each kind of the workbench's pages, with the parts that a page loads after itself."""

import html
import re
import subprocess
import urllib.parse
import urllib.request
from http.cookiejar import CookieJar

import psutil

from tests.benchmarks.actions import LINES, MONTH
from tests.benchmarks.timing import CAPSETTLE, watched

PAGES = {
    "Months": "",
    "Inbox": "inbox",
    "Review": "review",
    "A month's review": f"review/{MONTH}/drp",
    "A month's lines": f"lines/{MONTH}/drp",
    "Changes": "changes",
    "Invoices": "invoices",
    "Dispute": "dispute",
    "Settings": "settings",
    "Runs": "runs",
}


def measure_pages(folder):
    """Yield the name of each page, and the measure of its first opening."""
    command = [CAPSETTLE, "serve", "--workspace", str(folder)]
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(CookieJar())
    )
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            with opener.open(server.stdout.readline().strip()) as answer:
                home, shown = answer.url, {}

            def read(address):
                with opener.open(urllib.parse.urljoin(home, html.unescape(address))) as answer:
                    return answer.read().decode()

            def visit(name, address):
                def load():
                    shown["page"] = read(address)
                    for part in re.findall(r'data-load href="([^"]*)"', shown["page"]):
                        while "data-more" in read(part):
                            pass

                return name, watched(server, load)

            for name, address in PAGES.items():
                yield visit(name, address)
            for month, program, subject, charge in LINES.values():
                listed = read(f"lines/{month}/{program}?find={subject}+{charge}")
                yield visit(f"A line of {program}", re.search(r'href="([^"]*/line/[^"]*)"', listed)[1])
        finally:
            server.terminate()
