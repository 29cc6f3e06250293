"""One file from its address or from a mirror, whole or not at all."""

import os
import shutil
import time
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

from mwcis.bio.inputs.resources.catalog import Resource
from mwcis.notes import logger

log = logger(__name__)

CONNECT_SECONDS, RETRIES = 30.0, 3
# Zenodo counts requests by the minute. decoupler waits as often and as long.
BUSY_WAITS, BUSY_SECONDS = 4, 20
CHUNK_BYTES = 1 << 18


class DownloadFailed(Exception):
    """Its text is the cause."""

    def __init__(self, cause: str, remedy: str = "Try again later") -> None:
        super().__init__(cause)
        self.remedy = remedy


def address_of(resource: Resource) -> str:
    mirror = os.environ.get("MWCIS_MIRROR", "").strip()
    return f"{mirror.rstrip('/')}/{resource.file}" if mirror else resource.url


def without_password(address: str) -> str:
    """For messages and records, which people pass on."""
    scheme, slashes, rest = address.partition("://")
    host, slash, path = rest.partition("/")
    return scheme + slashes + host.rpartition("@")[2] + slash + path


def download(address: str, target: Path, timeout: float, progress: bool) -> bool:
    """Whether the transfer itself shows that the file is whole. A mirror may be a folder."""
    from urllib.request import url2pathname

    is_whole = True
    with TemporaryDirectory(dir=target.parent, prefix=".unfinished-") as folder:
        if address.lower().startswith(("http://", "https://")):
            address, is_whole = _fetched(address, folder, timeout, progress)
        elif address.lower().startswith("file:"):
            address = url2pathname(urlsplit(address).path)
        if not (source := Path(address).expanduser()).is_file():
            raise DownloadFailed("there is no such file")
        # A copy, since pooch's file is for its owner alone, and people share a cache.
        shutil.copyfile(source, target)
    return is_whole


def _fetched(address: str, folder: str, timeout: float, progress: bool) -> tuple[str, bool]:
    # A run from the cache does without these.
    import pooch
    import requests

    headers: dict[str, str] = {}

    def on_reply(reply: requests.Response, **_: object) -> None:
        # Some servers call a .gz file's compression an encoding. It has to keep its checksum.
        reply.raw.headers.discard("Content-Encoding")
        headers.clear()
        headers.update(reply.headers.lower_items())

    def patiently(*arguments: Any) -> None:
        """pooch repeats a failed request within seconds, which mends neither a 429 nor a 403."""
        for waits_left in range(BUSY_WAITS, -1, -1):
            try:
                downloader(*arguments)
                return
            except requests.HTTPError as error:
                if (status := error.response.status_code) == 403:
                    remedy = "It may turn programs away: download the file by hand in a browser"
                    raise DownloadFailed("the server answered 403", remedy) from None
                if status != 429:
                    raise
                if not waits_left:
                    raise DownloadFailed("the server answered 429, too many requests") from None
            log.info("  the server has too many requests: waiting %s s", BUSY_SECONDS)
            time.sleep(BUSY_SECONDS)

    pooch.get_logger().setLevel("WARNING")  # It would print the address with its password.
    downloader = pooch.HTTPDownloader(
        progress,
        CHUNK_BYTES,
        timeout=(CONNECT_SECONDS, timeout),
        headers={"User-Agent": f"mwcis/{version('mwcis')}", "Accept-Encoding": "identity"},
        # Without an `auth`, requests would offer the server a login from the user's .netrc.
        auth=None if address != without_password(address) else lambda request: request,
        hooks={"response": on_reply},
    )
    files = pooch.Pooch(folder, "", {"file": None}, {"file": address}, retry_if_failed=RETRIES)
    try:
        path = str(files.fetch("file", downloader=patiently))
    except requests.HTTPError as error:
        raise DownloadFailed(f"the server answered {error.response.status_code}") from None
    except (requests.RequestException, ValueError) as error:
        raise DownloadFailed(f"the connection failed ({type(error).__name__})") from None
    return path, "content-length" in headers or "transfer-encoding" in headers
