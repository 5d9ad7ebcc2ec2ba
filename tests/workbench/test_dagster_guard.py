"""The guard in front of Dagster's UI, around a stand-in for Dagster and with no socket."""

import asyncio

import pytest

from orchestration.webserver import Guard

OWN, OTHER = "http://127.0.0.1:3000", "http://127.0.0.1:3001"
LINK = {"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}


@pytest.mark.parametrize(
    ("method", "path", "headers", "outcome"),
    [
        ("POST", "/graphql", {}, "served"),
        ("POST", "/graphql", {"origin": OWN, "sec-fetch-site": "same-origin"}, "served"),
        ("GET", "/runs", LINK, "served"),
        ("GET", "/", {"host": "localhost:3000"}, "served"),
        ("GET", "/", {"host": "example.test:3000"}, 400),
        ("POST", "/graphql", {"origin": OTHER}, 403),
        ("POST", "/graphql", {"origin": "null"}, 403),
        ("GET", "/graphql", LINK, 403),
        ("GET", "/graphql", {"sec-fetch-site": "same-site", "sec-fetch-dest": "image"}, 403),
        ("GET", "/runs", LINK | {"sec-fetch-dest": "iframe"}, 403),
        (None, "/graphql", {"origin": OWN}, "served"),
        (None, "/graphql", {"origin": OTHER}, "websocket.close"),
        (None, "/graphql", {"host": "example.test:3000", "origin": "http://example.test:3000"}, "websocket.close"),
    ],
)
def test_only_its_own_pages_and_local_programs_reach_dagster(method, path, headers, outcome):
    seen = []

    async def dagster(*_):
        seen.append("served")

    async def send(message):
        seen.append(message.get("status", message["type"]))

    pairs = [(name.encode(), value.encode()) for name, value in ({"host": "127.0.0.1:3000"} | headers).items()]
    scope = {"path": path, "headers": pairs} | ({"type": "http", "method": method} if method else {"type": "websocket"})
    asyncio.run(Guard(dagster, 3000)(scope, None, send))
    assert seen[0] == outcome and "served" not in seen[1:]
