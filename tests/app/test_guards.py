import http.client
import json
from urllib.parse import urlsplit


def test_only_the_browser_with_the_token_is_answered(served):
    address = urlsplit(served())

    def response(path, method="GET", **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=20)
        connection.request(method, path, headers=headers)
        return connection.getresponse()

    first = response(f"/?{address.query}")
    cookie = first.getheader("Set-Cookie").partition(";")[0]
    assert (address.hostname, first.status, "default-src 'none'" in first.getheader("Content-Security-Policy")) == (
        "127.0.0.1",
        200,
        True,
    )
    assert "regions" in json.load(response("/state", Cookie=cookie))
    refused = [
        *(response(path) for path in ("/", "/state", "/static/app.js", "/?token=wrong")),
        response("/state", Cookie=cookie, Host="example.test"),
        response("/do/stop", "POST", Cookie=cookie, Origin="http://127.0.0.1:1"),
        response("/file/..%2Fanswers.xlsx", Cookie=cookie),
        response("/do/upload", "POST", Cookie=cookie, **{"Content-Length": str(10**9)}),
    ]
    assert [each.status for each in refused] == [403] * 6 + [404, 413]
