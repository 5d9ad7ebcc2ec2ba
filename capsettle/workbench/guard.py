"""Who may see a page, and who may make a change."""

import hmac
from urllib.parse import urlencode

from flask import Response, abort, redirect, request
from werkzeug.wrappers import Response as Answer

from capsettle.workbench.bench import bench
from orchestration.loopback import refusal

_COOKIE = "capsettle"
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
    """Let in a request that has the cookie and is under the secret path, or send one that has the key there.

    A browser sends a host's cookies to each of its ports, but only under the cookie's path. So a server on another
    port does not get this one, and could not use it without that path.
    """
    own, may_change = bench(), request.method not in ("GET", "HEAD")
    if refused := refusal(request.headers.get, own.port, may_change):
        _refuse(*refused)
    if request.method == "GET" and _same(request.args.get("key"), own.secret):
        rest = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "key"])
        answer = redirect(f"{own.root}/{request.path.lstrip('/')}{'?' * bool(rest)}{rest}", 303)
        answer.set_cookie(_COOKIE, own.cookie, path=own.root, httponly=True, samesite="Strict")
        return answer
    if not (_same(request.script_root, own.root) and _same(request.cookies.get(_COOKIE), own.cookie)):
        _refuse(403, "Open the address that `capsettle serve` printed. It holds the key, which is new at each start.")
    if may_change and not _same(request.form.get("token"), own.form_token):
        _refuse(403, "Nothing was changed: the form is not from this workbench's own page. Load the page again.")
    return None


def protect(answer: Response) -> Response:
    answer.headers.update(_HEADERS)
    return answer
