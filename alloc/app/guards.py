"""The web app's access checks, which keep the bids confidential.

A request must carry the secret token from the address printed at start-up, and must not come from another site.
The token is never put in a cookie, since browsers send a host's cookies to every one of its ports.
"""

import hmac

from flask import Flask, Response, abort, request

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
PICTURE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; sandbox"
NO_TOKEN = "Open the address that railalloc printed when it started, with its token."


def guard(app: Flask, token: str) -> None:
    """Make `app` refuse any request that lacks the token or comes from another site.

    The token is the address's parameter `token`, or the first part of its path. Every response gets the HEADERS.
    """

    def port() -> str:
        return str(request.environ["SERVER_PORT"])

    def is_token(given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode("utf-8", "replace"), token.encode())

    @app.before_request
    def check() -> None:
        host = request.headers.get("Host")
        is_foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
        is_from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("same-site", "cross-site") and request.path != "/"
        if host not in (f"127.0.0.1:{port()}", f"localhost:{port()}") or is_foreign or is_from_elsewhere:
            abort(403, "This request is not from the workbench's own page.")
        if not is_token(request.args.get("token")) and not is_token(request.path.split("/")[1]):
            abort(403, NO_TOKEN)

    @app.after_request
    def harden(response: Response) -> Response:
        for name, value in HEADERS.items():
            response.headers.setdefault(name, value)
        return response
