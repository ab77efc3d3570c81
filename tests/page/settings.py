"""Changing the settings, as the page does."""

import json
from urllib.error import HTTPError
from urllib.request import Request, urlopen


def ask(daemon, method, path, content=None, **headers):
    """The status and the body of the answer. Bytes are sent as they are."""
    if content is not None and not isinstance(content, bytes):
        content = json.dumps(content).encode()
        headers = {"Content-Type": "application/json", **headers}
    request = Request(f"{daemon.url}api/{path}", content, headers, method=method)
    try:
        with urlopen(request, timeout=30) as answer:
            return answer.status, json.load(answer)
    except HTTPError as refusal:
        with refusal:
            body = refusal.read()
        return refusal.code, json.loads(body) if body.startswith(b"{") else body.decode()


def change(daemon, **changes):
    status, answer = ask(daemon, "PATCH", "settings", changes)
    assert status == 200, answer
    return answer
