import subprocess
import sys

import pytest

from astroquartet.workflow.memory import family_mb

HOLD = "block = b'x' * 60 * 2**20; print(flush=True); input()"


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_the_memory_of_two_children_is_added_up():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    children = [subprocess.Popen([sys.executable, "-c", HOLD], **pipes) for _ in range(2)]
    for child in children:
        child.stdout.readline()
    with_them = family_mb()
    for child in children:
        child.communicate(b"\n")
    assert 120 <= with_them - family_mb() < 180
