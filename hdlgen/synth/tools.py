"""Finding and running Yosys and nextpnr: the PyPI builds, or the user's own by environment variable."""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from threading import Timer
from time import monotonic

from hdlgen.errors import ToolError
from hdlgen.findings import Finding
from hdlgen.system import lack_of_room, locked, tethered

Watch = Callable[[str], None]

_log = logging.getLogger(__name__)
_LAUNCH = (
    "import sys, importlib.metadata as m; sys.argv.pop(0); package = m.distribution(sys.argv.pop(0)); "
    "sys.exit(package.entry_points[sys.argv[0]].load()())"
)
_LINES_KEPT = 12
_MOST_SECONDS = 4 * 3600


@dataclass(frozen=True)
class Tool:
    """`variable` names the user's own build, as it does for Amaranth; without it, `yowasp-NAME` from PyPI runs."""

    name: str
    variable: str
    extra: str = ""

    @property
    def package(self) -> str:
        return f"yowasp-{self.name}"

    @property
    def entry_point(self) -> str:
        return self.package

    def command(self) -> list[str]:
        if chosen := os.environ.get(self.variable):
            if not (path := shutil.which(chosen)):
                remedy = f"Point {self.variable} at {self.name}, or unset it to use the build from PyPI."
                raise ToolError(f"{self.variable} is {chosen!r}, which is not a program", remedy=remedy)
            return [os.path.abspath(path)]
        if not self._package_version():
            remedy = f"Run `pip install '{self._requirement()}'`, or set {self.variable} to your own."
            raise ToolError(f"{self.name} is not installed", remedy=remedy)
        # Through this interpreter, so that its environment need not be on PATH; -P keeps the work folder off sys.path.
        return [sys.executable, "-P", "-c", _LAUNCH, self.package, self.entry_point]

    def describe(self) -> str:
        """Where it comes from. It is not run for this, since a first run takes minutes."""
        command = self.command()
        return (
            f"{command[0]} (from {self.variable})" if len(command) == 1 else f"{self.package} {self._package_version()}"
        )

    def run(
        self, arguments: Sequence[str], work: Path, most_seconds: float = _MOST_SECONDS, watch: Watch | None = None
    ) -> None:
        """Run in `work`, where every path must be relative: the PyPI builds cannot see all absolute ones.

        `watch` takes the lines that start with "Info:", and stops the tool by raising.
        """
        if self.package.startswith("yowasp-") and sys.executable == self.command()[0]:
            self._compile_once(work)
        started = monotonic()
        status, last_lines = self._execute(arguments, work, most_seconds, watch)
        if status and monotonic() - started >= most_seconds:
            remedy = f"Try a larger target or a smaller core. Its files and log are in {work}."
            raise ToolError(f"{self.name} had not finished after {most_seconds / 60:.3g} minutes", remedy=remedy)
        if reason := lack_of_room(work, status, " ".join(last_lines)):
            remedy = "Free some space there, or choose another folder with -o."
            raise ToolError(f"{self.name} could not write in {work}: {reason}", remedy=remedy)
        if status:
            errors = [line for line in last_lines if "ERROR" in line] or last_lines
            said = " ".join(errors) or f"exit status {status}"
            raise ToolError(f"{self.name} failed: {said}", remedy=f"Its files and log are in {work}.")

    def _compile_once(self, work: Path) -> None:
        """A PyPI build compiles itself into a cache on first use, and overwrites it under any other that is running."""
        from platformdirs import user_cache_dir

        root = Path(os.environ.get("YOWASP_CACHE_DIR") or user_cache_dir("YoWASP", appauthor=False))
        cache = root / self.package.replace("-", "_")
        done = cache / f"{self.name}-{self._package_version()}.compiled"
        if os.path.exists(done):
            return
        remedy = "Free some space there, or name another folder in YOWASP_CACHE_DIR."
        try:
            cache.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ToolError(f"{self.name} cannot be kept in {root}: {error.strerror}", remedy=remedy) from None
        with locked(cache, lambda: _log.info("Waiting for another build to compile %s", self.name)):
            # A tool may answer --help with any status; only Python's own failure matters.
            _, last_lines = (0, []) if os.path.exists(done) else self._execute(["--help"], work, _MOST_SECONDS)
            if last_lines and "[Errno" in last_lines[-1]:
                raise ToolError(f"{self.name} cannot be kept in {root}: {last_lines[-1]}", remedy=remedy)
            with suppress(OSError):
                done.touch()

    def _execute(
        self, arguments: Sequence[str], work: Path, most_seconds: float, watch: Watch | None = None
    ) -> tuple[int, list[str]]:
        """The exit status, and the last lines printed."""
        last_lines: deque[str] = deque(maxlen=_LINES_KEPT)
        with ExitStack() as stack:
            process = self._start(arguments, work, stack)
            watchdog = Timer(most_seconds, process.kill)
            stack.callback(watchdog.cancel)
            watchdog.start()
            for line in process.stdout or ():
                if line.startswith("Preparing to run"):
                    _log.info("%s is compiling itself, which takes a minute or two on first use", self.name)
                elif watch and line.startswith("Info:"):
                    watch(line)
                elif line.strip():
                    last_lines.append(line.strip())
            return process.wait(), list(last_lines)

    def _start(self, arguments: Sequence[str], work: Path, stack: ExitStack) -> "subprocess.Popen[str]":
        # A killed tool leaves its temporary files, so it gets a folder that we remove.
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="hdlgen-", ignore_cleanup_errors=True))
        # The PyPI builds take every path for UTF-8, whatever the locale.
        env = os.environ | {"TMPDIR": scratch, "PYTHONUTF8": "1"}
        if cache := env.get("YOWASP_CACHE_DIR"):
            env["YOWASP_CACHE_DIR"] = os.path.abspath(cache)
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        try:
            return stack.enter_context(tethered([*self.command(), *arguments], cwd=work, env=env, **streams))
        except OSError as error:
            remedy = f"Check {self.variable}, or unset it to use the build from PyPI."
            raise ToolError(f"{self.name} could not be started: {error.strerror}", remedy=remedy) from error

    def _requirement(self) -> str:
        return f"hdlgen-dsp[{self.extra}]" if self.extra else self.package

    def _package_version(self) -> str:
        try:
            return metadata.version(self.package)
        except metadata.PackageNotFoundError:
            return ""


YOSYS = Tool("yosys", "YOSYS")
NEXTPNR_ICE40 = Tool("nextpnr-ice40", "NEXTPNR_ICE40")
NEXTPNR_ECP5 = Tool("nextpnr-ecp5", "NEXTPNR_ECP5")
NEXTPNR_GOWIN = Tool("nextpnr-himbaechel-gowin", "NEXTPNR_HIMBAECHEL", extra="gowin")


def find_tools() -> list[Finding]:
    """Where each tool comes from, or how to get it. One that only an extra brings is no failure when absent."""
    findings = []
    for tool in (YOSYS, NEXTPNR_ICE40, NEXTPNR_ECP5, NEXTPNR_GOWIN):
        try:
            findings.append(Finding(tool.name, tool.describe(), ok=True))
        except ToolError as error:
            optional = tool.extra and not os.environ.get(tool.variable)
            findings.append(Finding(tool.name, str(error), ok=None if optional else False))
    return findings
