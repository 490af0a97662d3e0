"""Downloads that are checked against a checksum, retried, and kept in a cache."""

import hashlib
import logging
import re
import time
from pathlib import Path
from typing import Any

import pooch

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 60
# Client errors that may pass: a timeout, and too many requests.
_PASSING_STATUSES = (408, 429)
_CHECKSUM = re.compile(r"(md5|sha1|sha256|sha512|git-blob):([0-9a-f]+)")


def matches(path: PathLike, checksum: str) -> bool:
    """Return whether a file exists and has a checksum, such as `sha256:9f86…`.

    The kinds are md5, sha1, sha256, sha512, and git-blob, which is what `git hash-object` prints.
    """
    if not (parts := _CHECKSUM.fullmatch(checksum.lower())):
        raise InputError(
            f"{checksum!r} is no checksum. Write it as sha256:<hex digits> or git-blob:<hex digits>."
        )
    kind, expected = parts.groups()
    if not Path(path).is_file():
        return False
    digest = (
        hashlib.sha1(b"blob %d\0" % Path(path).stat().st_size) if kind == "git-blob" else hashlib.new(kind)
    )
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, lambda: digest).hexdigest() == expected


def fetch(
    url: str, checksum: str, *, cache: PathLike | None = None, retries: int = 3, wait_seconds: float = 1.0
) -> Path:
    """Return the cached copy of a file, after downloading it if it is absent or damaged.

    Args:
        url: An http or https address.
        checksum: What the file must have, in the form that `matches` takes.
        cache: A folder. The default is `astroquartet/downloads` in the user's cache folder.
        retries: Further attempts after a broken connection, a server's error or a wrong checksum.
        wait_seconds: The pause before the first retry. It doubles each time.
    """
    folder = Path(cache or pooch.os_cache("astroquartet") / "downloads")
    path = folder / hashlib.sha256(checksum.lower().encode()).hexdigest()[:32]
    if matches(path, checksum):
        return path
    path.unlink(missing_ok=True)

    def download(address: str, partial: str, owner: Any) -> None:
        # pooch knows no git hashes. It moves `partial` into the cache only if this function returns.
        pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=2**16)(address, partial, owner)
        if not matches(partial, checksum):
            raise OSError(f"what arrived does not have the checksum {checksum}")

    logger.info("Downloading %s", url)
    attempt = 0
    while True:
        try:
            return Path(pooch.retrieve(url, None, fname=path.name, path=folder, downloader=download))
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", 0)
            if attempt == retries or (400 <= status < 500 and status not in _PASSING_STATUSES):
                raise InputError(
                    f"{url} could not be downloaded: {error}. Check the address, or get the file in another "
                    "way and give its path."
                ) from error
            logger.warning("%s: %s. Trying again.", url, error)
        time.sleep(wait_seconds * 2**attempt)
        attempt += 1
