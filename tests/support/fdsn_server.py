"""A small FDSN server on loopback."""

import io
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from seisdesk import Event, Pick, ReportedOrigin, Station
from seisdesk.io.export import Export
from seisdesk.io.waveforms import miniseed_of
from seisdesk.io.writers import WRITERS
from seisdesk.model.catalogue import Catalogue
from seisdesk.model.pick_table import PickTable
from seisdesk.model.station import Inventory
from tests.support.records import at, trace, wavelet


def _replies():
    event = Event("e1", (Pick("A", "P", at(5), network="XX"),), reported=(ReportedOrigin(at(3), 1, 2, 3),))
    export = Export(Catalogue.unlocated(PickTable.from_events([event])), Inventory([Station("A", 1, 2, network="XX")]))
    replies = {"dataselect": miniseed_of(trace(wavelet(5)))}
    for service, kind in ("station", "stationxml"), ("event", "quakeml"):
        WRITERS[kind].write(export, buffer := io.BytesIO())
        replies[service] = buffer.getvalue()
    return replies


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        service, query = url.path.split("/")[2], dict(parse_qsl(url.query))
        server.requests.append((service, query or self.rfile.read(int(self.headers["Content-Length"])).decode()))
        fault, body = server.faults.get(service), server.replies[service]
        if fault == "no picks":
            fault = 400 if "includearrivals" in query else None
        if fault == "silence":
            server.ended.wait(60)
            return
        status = fault if isinstance(fault, int) else 200
        body = (
            {"page": b"<html>Welcome</html>", "empty": b""}.get(fault, body) if status == 200 else b"Error: the reason"
        )
        self.send_response(status)
        self.send_header("Content-Length", str(len(body) * (status != 204)))
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(body[: 100 if fault in ("cut", "stall") else None] * (status != 204))
        if fault == "stall":
            server.ended.wait(60)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def fdsn_server():
    """`faults` say how a service goes wrong: with a status, or in one of the ways named above."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.replies, server.faults, server.requests, server.ended = _replies(), {}, [], threading.Event()
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.ended.set()
            server.shutdown()
