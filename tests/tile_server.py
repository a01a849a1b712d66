"""A stand-in for the Copernicus bucket, on loopback."""

import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
from helpers import write_dem

LAND = "Copernicus_DSM_COG_30_N36_00_W085_00_DEM"


@contextmanager
def tile_server(folder):
    """It has one tile of land, 300 m high. Each entry of `faults` spoils one answer for that tile."""
    heights = np.full((120, 120), 300.0)
    heights[100:] = np.random.default_rng(0).random((20, 120))  # So that most of the file is heights.
    tile = write_dem(folder / "served.tif", heights, -85, 37, 1 / 120, 1 / 120).read_bytes()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            is_list = self.path.endswith("/tileList.txt")
            fault = server.faults.pop(0) if server.faults and not is_list else None
            body = (
                f"{LAND}\r\n".encode()
                if is_list
                else {"page": b"<html>", "short": tile[: len(tile) // 2]}.get(fault, tile)
            )
            is_known = is_list or self.path.endswith(f"/{LAND}/{LAND}.tif")
            self.send_response(fault if isinstance(fault, int) else 200 if is_known else 404)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            time.sleep(5 * (fault == "stall"))
            with suppress(OSError):
                self.wfile.write(body[:100] if fault == "cut" else body)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.faults, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
