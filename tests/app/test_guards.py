import http.client
import json
import socket
from urllib.parse import urlsplit

from conftest import run


def test_only_the_browser_with_the_token_is_answered_and_no_cookie_holds_it(served):
    address = urlsplit(served())
    token = address.query.removeprefix("token=")

    def response(path, method="GET", **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=20)
        connection.request(method, path, headers=headers)
        return connection.getresponse()

    first = response(f"/?token={token}")
    assert (address.hostname, first.status, first.getheader("Set-Cookie")) == ("127.0.0.1", 200, None)
    assert "default-src 'none'" in first.getheader("Content-Security-Policy")
    assert "regions" in json.load(response(f"/state?token={token}"))
    assert response(f"/{token}/static/app.js").status == 200
    refused = [
        *(response(path) for path in ("/", "/state", "/static/app.js", "/wrong/static/app.js", "/?token=wrong")),
        response(f"/state?token={token}", Host="example.test"),
        response(f"/do/stop?token={token}", "POST", Origin="http://127.0.0.1:1"),
        response(f"/file/..%2Fanswers.xlsx?token={token}"),
        response(f"/do/upload?token={token}", "POST", **{"Content-Length": str(10**9)}),
    ]
    assert [each.status for each in refused] == [403] * 7 + [404, 413]


def test_a_port_that_is_in_use_is_not_shared(served):
    port = urlsplit(served()).port
    assert f"Port {port} cannot be used" in run("app", "--no-browser", "--port", port, status=2).output
    with socket.create_connection(("127.0.0.1", port)):
        pass
