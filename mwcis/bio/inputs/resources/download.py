"""One file from its address or from a mirror, whole or not at all."""

import os
import shutil
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from tqdm import tqdm

import mwcis
from mwcis.bio.inputs.resources.catalog import Resource

# Seconds: to wait for a server's next byte, and before each further attempt.
TIMEOUT, PAUSES = 30.0, (0.5, 2.0, 5.0)
LONGEST_PAUSE = 60
CHUNK_BYTES = 1 << 18
# A busy or a restarting server answers so.
PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)


class DownloadFailed(Exception):
    """Its text is the cause. `pause` is None if another attempt would fail alike."""

    def __init__(self, cause: str, pause: float | None = None) -> None:
        super().__init__(cause)
        self.pause = pause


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
    if not address.lower().startswith(("http://", "https://")):
        is_url = address.lower().startswith("file:")
        source = Path(url2pathname(urlsplit(address).path) if is_url else address).expanduser()
        if not source.is_file():
            raise DownloadFailed("there is no such file")
        shutil.copyfile(source, target)
        return
    for pause in PAUSES:
        try:
            return _attempt(address, target, progress)
        except DownloadFailed as failure:
            if failure.pause is None:
                raise
            time.sleep(min(max(pause, failure.pause), LONGEST_PAUSE))
    _attempt(address, target, progress)


def _attempt(address: str, target: Path, progress: bool) -> None:
    import requests  # A run from the cache does without it.
    from urllib3.exceptions import HTTPError, ReadTimeoutError

    headers = {"User-Agent": f"mwcis/{mwcis.__version__}", "Accept-Encoding": "identity"}
    # Without an `auth`, requests would offer the server a login from the user's .netrc.
    auth = None if address != without_password(address) else lambda request: request
    try:
        with requests.get(address, headers=headers, auth=auth, timeout=TIMEOUT, stream=True) as got:
            if got.status_code != 200:
                asked = got.headers.get("Retry-After", "")
                pause = int(asked) if asked.isdecimal() else 0
                raise DownloadFailed(
                    f"the server answered {got.status_code}",
                    pause if got.status_code in PASSING_STATUSES else None,
                )
            size = got.raw.length_remaining
            bar = tqdm(total=size, unit="B", unit_scale=True, disable=not progress, leave=False)
            with bar, target.open("wb") as file:
                # urllib3 holds the body to its announced length. A packed file stays packed.
                for chunk in got.raw.stream(CHUNK_BYTES, decode_content=False):
                    bar.update(file.write(chunk))
    except (requests.Timeout, ReadTimeoutError):
        raise DownloadFailed(f"the server was silent for {TIMEOUT:g} s", 0) from None
    except requests.exceptions.SSLError:
        raise DownloadFailed("its certificate could not be verified") from None
    except requests.ConnectionError:
        raise DownloadFailed("no connection could be made", 0) from None
    except HTTPError:
        raise DownloadFailed("the transfer broke off", 0) from None
    except requests.RequestException as error:
        raise DownloadFailed(f"the address is not usable ({type(error).__name__})") from None
