"""The memory of a job that works in several processes. The system records only that of the largest."""

import os
import threading
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

_SECONDS_BETWEEN_LOOKS = 2


def family_mb() -> int:
    """Return the resident megabytes of this process and all its descendants, or 0 where there is no /proc."""
    pages, children = {}, defaultdict(list)
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):  # The process has just ended.
            fields = (path / "stat").read_bytes().rpartition(b")")[2].split()
            pages[int(path.name)] = int(fields[21])
            children[int(fields[1])].append(int(path.name))
    family = [os.getpid()]
    for member in family:
        family += children[member]
    return sum(pages.get(member, 0) for member in family) * os.sysconf("SC_PAGE_SIZE") // 2**20


class MemoryWatch(threading.Thread):
    """Once started, keeps the largest `family_mb` that it has seen as `peak_mb`, until `ended` is set."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.peak_mb, self.ended = 0, threading.Event()

    def run(self) -> None:
        while not self.ended.wait(_SECONDS_BETWEEN_LOOKS):
            self.peak_mb = max(self.peak_mb, family_mb())
