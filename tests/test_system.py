import errno
import os
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import psutil
import pytest

from hdlgen.system import lack_of_room, locked, tethered
from tests.cli.mishaps import alive, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs process groups and flock")
# Like a compiler's driver, it starts another program and waits.
DRIVER = ["sh", "-c", "sleep 600 & echo $!; wait"]


def test_a_tools_children_end_with_the_block():
    with pytest.raises(KeyboardInterrupt), tethered(DRIVER, stdout=subprocess.PIPE) as tool:
        child = psutil.Process(int(tool.stdout.readline()))
        assert alive(child)
        raise KeyboardInterrupt
    wait_until(lambda: not alive(child))


def test_a_tools_children_end_when_its_caller_is_killed():
    program = f"from hdlgen.system import tethered\nwith tethered({DRIVER}) as tool: tool.wait()"
    with subprocess.Popen([sys.executable, "-c", program], cwd=Path(__file__).parents[1], stdout=-1) as caller:
        child = psutil.Process(int(caller.stdout.readline()))
        assert alive(child)
        caller.kill()
    wait_until(lambda: not alive(child))


def test_a_lock_nests_and_makes_others_wait(tmp_path):
    waiting, order = threading.Event(), []

    def other():
        with locked(tmp_path, waiting.set):
            order.append("other")

    thread = threading.Thread(target=other)
    with locked(tmp_path, pytest.fail) as outer:
        with locked(tmp_path, pytest.fail) as inner:
            assert outer and inner
        thread.start()
        assert waiting.wait(60)
        order.append("holder")
    thread.join()
    assert order == ["holder", "other"]


def test_a_folder_that_cannot_be_locked_is_still_entered(tmp_path):
    with locked(tmp_path / "missing", pytest.fail) as held:
        assert not held


def test_lack_of_room_is_told_from_other_failures(tmp_path, monkeypatch):
    full = os.strerror(errno.ENOSPC)
    assert lack_of_room(tmp_path, 1, "syntax error") == ""
    assert lack_of_room(tmp_path, 1, f"cannot write a.s: {full}") == full
    assert lack_of_room(tmp_path, -signal.SIGXFSZ) == os.strerror(errno.EFBIG)

    def no_room(**_):
        raise OSError(errno.ENOSPC, full)

    monkeypatch.setattr(tempfile, "TemporaryFile", no_room)
    assert lack_of_room(tmp_path) == full
