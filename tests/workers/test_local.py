import os
import signal
import subprocess
import sys

import pytest

from hdlgen.errors import ToolError, UnmetError
from hdlgen.workers import open_pool
from tests.workers.errands import alive, do, pids_in, wait_for
from tests.workers.loopback import CHECKOUT

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs process groups")


def test_no_fault_or_crash_costs_another_call_its_result(tmp_path):
    errands = [("die",), ("refuse",), ("divide",), ("die once", tmp_path / "died"), ("chatter",), ("square", 7)]
    with open_pool(2) as pool:
        results = dict(pool.map(do, errands))
        assert pool.call(do, ("square", 3)) == 9
        with pytest.raises(UnmetError):
            pool.call(do, ("refuse",))
    assert isinstance(results[0], ToolError) and "exit status 3" in str(results[0])
    assert (type(results[1]), str(results[1])) == (UnmetError, "stopband: too sharp. Widen it.")
    assert "ZeroDivisionError" in str(results[2])
    assert [results[index] for index in (3, 4, 5)] == ["second time", "quiet", 49]


@posix
def test_a_crashed_worker_leaves_no_tool_running(tmp_path):
    with open_pool(1) as pool:
        assert isinstance(dict(pool.map(do, [("tool", tmp_path, True)]))[0], ToolError)
        assert len(pids_in(tmp_path)) == 4
        wait_for(lambda: not any(map(alive, pids_in(tmp_path))), 30)


@posix
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_however_the_parent_ends_nothing_is_left(tmp_path, ending):
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from hdlgen.workers import open_pool; from tests.workers.errands import do\n"
        "with open_pool(2) as pool: list(pool.map(do, [('tool', '.')] * 3))"
    )
    (tmp_path / "tmp").mkdir()
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT), "TMPDIR": str(tmp_path / "tmp")}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment) as parent:
        try:
            wait_for(lambda: len(pids_in(tmp_path)) == 4)
            assert any((tmp_path / "tmp").iterdir())
        finally:
            parent.send_signal(getattr(signal, ending))
    wait_for(lambda: not any(map(alive, pids_in(tmp_path))), 30)
    assert len(pids_in(tmp_path)) == 4
    assert not any((tmp_path / "tmp").iterdir())
