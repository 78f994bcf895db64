"""A stand-in for an OSRM server on loopback, which can be made to fail.

Its roads are a grid, 100 km to a degree, driven at 36 km/h. Going west takes twice as long as going east.
"""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit


def metres(here, there):
    return round(1e5 * (abs(here[0] - there[0]) + abs(here[1] - there[1])), 1)


def seconds(here, there):
    return metres(here, there) / 10 * (2 if there[0] < here[0] else 1)


class FakeOsrm(ThreadingHTTPServer):
    """`faults` are used up, one for each request. Each is given the handler and the sound reply, and answers."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.asked = f"http://127.0.0.1:{self.server_port}", []
        self.faults, self.most_points, self.slowness = [], 200, 1
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def reply(self, service, points, query):
        if len(points) > self.most_points:
            return {"code": "TooBig", "message": "Too many table coordinates"}
        located = [{"location": point} for point in points]
        if service == "route":
            line = [points[0], *(p for here, there in pairwise(points) for p in ([there[0], here[1]], there))]
            return {"code": "Ok", "routes": [{"geometry": {"coordinates": line}}], "waypoints": located}
        rows, columns = (
            list(map(int, query[key][0].split(";"))) if key in query else range(len(points))
            for key in ("sources", "destinations")
        )
        return {
            "code": "Ok",
            "distances": [[metres(points[a], points[b]) for b in columns] for a in rows],
            "durations": [[self.slowness * seconds(points[a], points[b]) for b in columns] for a in rows],
            "sources": [located[a] for a in rows],
            "destinations": [located[b] for b in columns],
        }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        url = urlsplit(self.path)
        *_, service, _, _, listed = url.path.split("/")
        points = [list(map(float, point.split(","))) for point in listed.split(";")]
        reply = self.server.reply(service, points, parse_qs(url.query))
        if self.server.faults:
            self.server.faults.pop(0)(self, reply)
        else:
            self.answer(reply, 200 if reply["code"] == "Ok" else 400)

    def answer(self, body, status=200, **headers):
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in ({"Content_Length": len(data)} | headers).items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass
