"""The rule by which Dagster's UI and the workbench refuse requests that a web site has made a browser send."""

from collections.abc import Callable

HOST = "127.0.0.1"


def refusal(header: Callable[[str], str | None], port: int, may_change: bool) -> tuple[int, str] | None:
    """Return the status and text with which to refuse a request, or None to let it in.

    `header` looks up one of the request's headers. A request that may change anything must come from the server's own
    page, from the address bar, or from a program that is not a browser.
    """
    # A web site can point a name of its own at loopback, but cannot make the browser send one of these.
    host = (header("Host") or "").lower()
    if host not in (f"{name}{ending}" for name in (HOST, "localhost") for ending in (f":{port}", *[""] * (port == 80))):
        return 400, "Capsettle answers only at the address that it printed when it started."
    origin, site = header("Origin"), header("Sec-Fetch-Site")
    is_own = (origin is None or origin.lower() == f"http://{host}") and site in (None, "same-origin", "none")
    if may_change and not is_own:
        return 403, "Nothing was done: the request came from another site's page."
    return None
