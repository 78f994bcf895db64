"""Sends a request to the routing server that the config names, and to no other.

It uses `http.client`, which neither follows a redirect nor reads the environment's proxies.
"""

import http.client
import json
import time
from typing import Any
from urllib.parse import urlsplit

from runcut.instances.errors import InputError
from runcut.instances.roads.router import TooLargeError

_PAUSES_SECONDS = (0.5, 1.5)  # Before the second try and the third.
_LONGEST_PAUSE_SECONDS = 10  # That a server's Retry-After can ask for.
_MOST_BYTES = 64 << 20  # A full table is under 1 MB.
_TOO_LARGE = (413, 414, 431)


class UnreachableError(InputError):
    """The server gave no whole reply, however often it was asked."""


class Server:
    """A routing server.

    Args:
        engine: "OSRM" or "Valhalla", for messages.
        url: Its address. A query in it, such as a key, is sent with each request and shown in no message.
        timeout_seconds: The longest wait for one reply.
    """

    def __init__(self, engine: str, url: str, timeout_seconds: float) -> None:
        self._url, self._timeout = urlsplit(url), timeout_seconds
        self.name = f"the {engine} server at {self._url._replace(query='', fragment='').geturl()}"

    def ask(self, path: str, query: str = "", body: object = None) -> tuple[int, Any]:
        """The status and the JSON of the reply to a GET, or with a `body` to a POST.

        A failure that may pass is tried again. A refusal in JSON is returned, as only the caller can read it.
        """
        query = "&".join(filter(None, [query, self._url.query]))
        target = f"{self._url.path.rstrip('/')}/{path}" + f"?{query}" * bool(query)
        for pause in (*_PAUSES_SECONDS, 0):
            try:
                reply, data = self._exchange(target, None if body is None else json.dumps(body).encode())
            except TimeoutError:
                cause = f"no reply within {self._timeout:g} s (see timeout_seconds)"
            except http.client.IncompleteRead:
                cause = "its reply is cut short"
            except (OSError, http.client.HTTPException, UnicodeError) as error:
                cause = f"it cannot be reached: {getattr(error, 'strerror', None) or error!s:.100}"
            else:
                cause = f"it replied with HTTP status {reply.status}"
                if reply.status == 429 or reply.status >= 500:
                    wait = reply.getheader("Retry-After", "")
                    if pause and wait.isdecimal():
                        pause = min(float(wait), _LONGEST_PAUSE_SECONDS)
                elif (content := self._content(reply.status, data)) is not None:
                    return reply.status, content
                else:
                    cause = "its reply is not JSON, or is cut short"
            time.sleep(pause)
        raise UnreachableError(f"{self.name}: {cause}; it was tried {len(_PAUSES_SECONDS) + 1} times")

    def _content(self, status: int, data: bytes) -> Any:
        """The JSON, or None if a reply that claims success has none."""
        if 300 <= status < 400:
            raise InputError(
                f"{self.name}: it redirects elsewhere, which runcut does not follow; give that URL"
            )
        if status in _TOO_LARGE:
            raise TooLargeError(f"{self.name}: it takes no request of this size (HTTP status {status})")
        try:
            return json.loads(data)
        except (ValueError, RecursionError):
            if status != 200:
                raise InputError(
                    f"{self.name}: it replied with HTTP status {status}; is the URL right?"
                ) from None
        return None

    def _exchange(self, target: str, body: bytes | None) -> tuple[http.client.HTTPResponse, bytes]:
        is_secure = self._url.scheme == "https"
        connect = http.client.HTTPSConnection if is_secure else http.client.HTTPConnection
        port = self._url.port or (443 if is_secure else 80)
        connection = connect(str(self._url.hostname), port, timeout=self._timeout)
        deadline, data = time.monotonic() + self._timeout, bytearray()
        headers = {"User-Agent": "runcut", "Connection": "close"}
        headers |= {"Content-Type": "application/json"} if body else {}
        try:
            connection.request("POST" if body else "GET", target, body, headers)
            with connection.getresponse() as reply:
                while chunk := reply.read1(1 << 16):
                    data += chunk
                    if time.monotonic() > deadline:  # The socket's own limit holds for each chunk alone.
                        raise TimeoutError
                    if len(data) > _MOST_BYTES:
                        raise InputError(f"{self.name}: its reply is over {_MOST_BYTES >> 20} MB")
                if reply.length:
                    raise http.client.IncompleteRead(bytes(data))
                return reply, bytes(data)
        finally:
            connection.close()
