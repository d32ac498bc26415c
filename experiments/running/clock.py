"""Measure the time of a run, with that of the programs which its algorithm starts, and without its imports."""

import contextlib
import importlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import psutil


class Clock:
    """Windows forgets the time of a program that has ended, so there only those count that still run at the end."""

    def __init__(self) -> None:
        self._start = _so_far()
        self._wall_start = time.perf_counter()

    def cpu_seconds(self) -> float:
        return max(_so_far() - self._start, 0.0)

    def wall_seconds(self) -> float:
        return time.perf_counter() - self._wall_start

    @contextlib.contextmanager
    def without_imports(self) -> Iterator[None]:
        """Stop the clock during each import within this context. Only a worker's first run would pay for those."""
        machinery: Any = importlib._bootstrap  # Python has no public hook around an import
        load, outermost = machinery._find_and_load, threading.Lock()

        def untimed(*arguments: Any) -> Any:
            if not outermost.acquire(blocking=False):
                return load(*arguments)
            cpu, wall = time.process_time(), time.perf_counter()
            try:
                return load(*arguments)
            finally:
                self._start += time.process_time() - cpu
                self._wall_start += time.perf_counter() - wall
                outermost.release()

        machinery._find_and_load = untimed
        try:
            yield
        finally:
            machinery._find_and_load = load

    @contextlib.contextmanager
    def without_programs(self) -> Iterator[None]:
        """Leave out the programs that end within this context, such as the simulator of an objective."""
        before = _of_ended_programs()
        try:
            yield
        finally:
            self._start += _of_ended_programs() - before


def _so_far() -> float:
    return time.process_time() + _of_ended_programs() + _of_running_programs()


def _of_ended_programs() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _of_running_programs() -> float:
    if sys.platform == "linux":  # a quick way to learn that there are none
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return 0.0
    seconds = 0.0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:4])  # its own, and those of its ended children
    return seconds
