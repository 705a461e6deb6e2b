"""A warm process that examines one case at a time, so that a hang or a crash costs that case alone."""

import multiprocessing
import os
import signal
from concurrent.futures import CancelledError
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from tests.regress.verdict import Case, Examiner, Verdict


class Worker:
    def __init__(self, examiner: Examiner, seconds: float) -> None:
        self._examiner, self._seconds = examiner, seconds
        self._running: tuple[BaseProcess, Connection] | None = None
        self._closed = False

    def __call__(self, case: Case) -> Verdict:
        if self._closed:
            raise CancelledError
        _, pipe = self._running or self._start()
        try:
            pipe.send(case)
            if pipe.poll(self._seconds):
                return pipe.recv()
            symptom, message = "time-out", f"no verdict came in {self._seconds:g} s"
        except (EOFError, OSError):
            symptom, message = "crash", "the process died"
        self._stop()
        return Verdict("failed", "worker", symptom, message)

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _stop(self) -> None:
        running, self._running = self._running, None
        if running and running[0].pid:
            with suppress(ProcessLookupError):
                os.killpg(running[0].pid, signal.SIGKILL)
            running[0].kill()
            running[0].join()

    def _start(self) -> tuple[BaseProcess, Connection]:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(self._examiner, theirs))
        process.start()
        theirs.close()
        self._running = process, ours
        # Its imports are not the first case's time.
        ours.recv()
        return process, ours


def _serve(examiner: Examiner, pipe: Connection) -> None:
    # A group of its own, so that its simulators are stopped with it.
    os.setpgrp()
    pipe.send("ready")
    with suppress(EOFError, BrokenPipeError):
        while True:
            case = pipe.recv()
            before = sum(os.times()[:4])
            verdict = examiner(case)
            verdict.seconds = sum(os.times()[:4]) - before
            pipe.send(verdict)
