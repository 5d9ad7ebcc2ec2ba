"""Who may see a page, and who may make a change."""

import hmac
from urllib.parse import urlencode

from flask import Response, abort, redirect, request
from werkzeug.wrappers import Response as Answer

from capsettle.workbench.bench import bench

_HEADERS = {
    # Charts are drawn with styles of their own. No script but ours runs, and nothing is fetched from elsewhere.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self'; "
    "style-src 'self' 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _same(given: str | None, secret: str) -> bool:
    return hmac.compare_digest((given or "").encode(errors="replace"), secret.encode())


def _refuse(status: int, text: str) -> None:
    """In plain text, since a stranger is not shown even the workspace's name."""
    abort(Response(text + "\n", status, mimetype="text/plain"))


def admit() -> Answer | None:
    own = bench()
    # A web site can point a name of its own at loopback, but cannot make the browser send this one.
    host = request.headers.get("Host", "").lower()
    if host not in (f"{name}:{own.port}" for name in ("127.0.0.1", "localhost")):
        _refuse(400, "The workbench answers only at the address that `capsettle serve` printed.")
    # A browser sends a host's cookies to each of its ports, so each workbench has its own name for one.
    cookie = f"capsettle_{own.port}"
    if request.method == "GET" and _same(request.args.get("key"), own.secret):
        rest = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "key"])
        answer = redirect(f"http://{host}/{request.path.lstrip('/')}{'?' * bool(rest)}{rest}", 303)
        answer.set_cookie(cookie, own.secret, httponly=True, samesite="Strict")
        return answer
    if not _same(request.cookies.get(cookie), own.secret):
        _refuse(403, "Open the address that `capsettle serve` printed. It holds the key, which is new at each start.")
    if request.method not in ("GET", "HEAD"):
        is_own = request.headers.get("Origin", f"http://{host}").lower() == f"http://{host}"
        is_own = is_own and request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
        if not (is_own and _same(request.form.get("token"), own.form_token)):
            _refuse(403, "Nothing was changed: the form is not from this workbench's own page. Load the page again.")
    return None


def protect(answer: Response) -> Response:
    answer.headers.update(_HEADERS)
    return answer
