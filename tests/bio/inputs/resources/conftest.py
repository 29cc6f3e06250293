"""The invented resources, on a server of our own."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from invented import official_files

from mwcis.bio.inputs.resources import download


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name, mirror = self.path.lstrip("/"), self.server
        mirror.requests.append((name, dict(self.headers)))
        fault = mirror.faults.get(name, [None]).pop(0) if mirror.faults.get(name) else None
        if isinstance(fault, int) or name not in mirror.files:
            return self.send_error(fault or 404)
        if fault == "silent":
            return mirror.closing.wait(5)
        body = fault if isinstance(fault, bytes) else mirror.files[name]
        self.send_response(200)
        if fault == "no length":
            self.end_headers()
            return self.wfile.write(body[:-3])
        self.send_header("Content-Length", str(len(body)))
        if name.endswith(".gz"):
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(body[: body.rindex(b"\n", 0, -1) + 1] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """`faults` has, by file, what the next requests meet: a status, a body, or a named fault."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.files, server.faults, server.requests = official_files(), {}, []
    server.url, server.cache = f"http://127.0.0.1:{server.server_port}", tmp_path / "cache"
    server.closing = threading.Event()
    monkeypatch.setenv("MWCIS_MIRROR", server.url)
    monkeypatch.setenv("MWCIS_CACHE", str(server.cache))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "RETRIES", 2)
    monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda _: None))
    server.waits = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=server.waits.append))
    monkeypatch.chdir(tmp_path)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.closing.set()
    server.shutdown()
    server.server_close()
