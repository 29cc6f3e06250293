"""One file from its address or from a mirror, whole or not at all."""

import os
import shutil
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from mwcis.bio.inputs.resources.catalog import Resource

TIMEOUT_SECONDS, RETRIES = 30.0, 3
CHUNK_BYTES = 1 << 18


class DownloadFailed(Exception):
    """Its text is the cause."""


def address_of(resource: Resource) -> str:
    mirror = os.environ.get("MWCIS_MIRROR", "").strip()
    return f"{mirror.rstrip('/')}/{resource.file}" if mirror else resource.url


def without_password(address: str) -> str:
    """For messages and records, which people pass on."""
    scheme, slashes, rest = address.partition("://")
    host, slash, path = rest.partition("/")
    return scheme + slashes + host.rpartition("@")[2] + slash + path


def download(address: str, target: Path, progress: bool) -> None:
    """A mirror may also be a folder."""
    from urllib.request import url2pathname

    with TemporaryDirectory(dir=target.parent, prefix=".unfinished-") as folder:
        if address.lower().startswith(("http://", "https://")):
            address = _fetched(address, folder, progress)
        elif address.lower().startswith("file:"):
            address = url2pathname(urlsplit(address).path)
        if not (source := Path(address).expanduser()).is_file():
            raise DownloadFailed("there is no such file")
        # A copy, since pooch's file is for its owner alone, and people share a cache.
        shutil.copyfile(source, target)


def _fetched(address: str, folder: str, progress: bool) -> str:
    # A run from the cache does without these.
    import pooch
    import requests

    pooch.get_logger().setLevel("WARNING")  # It would print the address with its password.
    downloader = pooch.HTTPDownloader(
        progress,
        CHUNK_BYTES,
        timeout=TIMEOUT_SECONDS,
        headers={"User-Agent": f"mwcis/{version('mwcis')}", "Accept-Encoding": "identity"},
        # Without an `auth`, requests would offer the server a login from the user's .netrc.
        auth=None if address != without_password(address) else lambda request: request,
        # Some servers call a .gz file's compression an encoding. It has to keep its checksum.
        hooks={"response": lambda reply, **_: reply.raw.headers.discard("Content-Encoding")},
    )
    files = pooch.Pooch(folder, "", {"file": None}, {"file": address}, retry_if_failed=RETRIES)
    try:
        return str(files.fetch("file", downloader=downloader))
    except requests.HTTPError as error:
        raise DownloadFailed(f"the server answered {error.response.status_code}") from None
    except (requests.RequestException, ValueError) as error:
        raise DownloadFailed(f"the connection failed ({type(error).__name__})") from None
