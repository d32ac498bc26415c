"""Start a process so that it can be ended together with all that it starts."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Collection, Mapping, Sequence
from typing import IO, Any

import psutil

from .signals import WAIT_SLICE

POLL = 0.05  # seconds


def new_mark() -> str:
    """Return a name for the variable by which a tree's processes are found."""
    return f"USEA_TREE_{uuid.uuid4().hex.upper()}"


class ProcessTree:
    """This is a child, and its descendants wherever they go.

    A descendant may leave the process group, as the ranks of an MPI job do, and may outlive its parent. So each
    inherits a variable in its environment, by which it can be found.
    """

    def __init__(
        self,
        command: Sequence[str] | str,
        environment: Mapping[str, str] | None = None,
        shared: Sequence[IO[bytes]] = (),
        mark: str = "",
        **options: Any,
    ) -> None:
        """Start the child.

        The child can open the temporary files in `shared`, by `open_shared(name_to_share(file))`.
        """
        self.mark = mark or new_mark()
        if sys.platform == "win32":
            options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
        else:
            options |= {"process_group": 0, "pass_fds": [file.fileno() for file in shared]}
        self.process = subprocess.Popen(command, env={**os.environ, **(environment or {}), self.mark: "1"}, **options)

    def wait(self, timeout: float | None) -> int:
        """Wait for the child and return its exit code, or raise `subprocess.TimeoutExpired`."""
        deadline = time.monotonic() + (timeout or float("inf"))
        while WAIT_SLICE and deadline - time.monotonic() > WAIT_SLICE:
            with contextlib.suppress(subprocess.TimeoutExpired):
                return self.process.wait(WAIT_SLICE)
        return self.process.wait(timeout and max(deadline - time.monotonic(), 0))


class Marked:
    """These are the processes of a tree that another process has started."""

    def __init__(self, mark: str) -> None:
        self._mark = mark
        self._known: set[psutil.Process] = set()

    def is_alive(self) -> bool:
        if not any(map(_is_alive, self._known)):  # the search takes a while, so it is made only when those have ended
            self._known = _marked({self._mark})
        return any(map(_is_alive, self._known))

    def end(self, grace: float) -> None:
        """Ask them to end, and kill those that are left after `grace` seconds."""
        members = _marked({self._mark})
        if grace and _ask_to_end([], members):
            _await(members, grace)
        _kill(members | _marked({self._mark}))
        _await(members, 1.0)


def end(trees: Collection[ProcessTree], grace: float = 0.0) -> None:
    """Ask every process of these trees to end, and kill those that are left after `grace` seconds."""
    if not trees:
        return
    members = _members(trees)
    try:
        if grace and _ask_to_end(trees, members):
            _await(members, grace)
    finally:  # also after another Ctrl-C
        _kill(members | _members(trees) if grace else members)
        for tree in trees:
            if sys.platform != "win32":
                with contextlib.suppress(OSError):
                    os.killpg(tree.process.pid, signal.SIGKILL)
            tree.process.kill()
            tree.process.wait()


def _kill(members: Collection[psutil.Process]) -> None:
    for member in members:
        with contextlib.suppress(psutil.Error):
            member.kill()


def _await(members: Collection[psutil.Process], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while any(map(_is_alive, members)) and time.monotonic() < deadline:
        time.sleep(POLL)


def _members(trees: Collection[ProcessTree]) -> set[psutil.Process]:
    return _marked({tree.mark for tree in trees}, {tree.process.pid for tree in trees if tree.process.poll() is None})


def _marked(marks: set[str], children: Collection[int] = ()) -> set[psutil.Process]:
    found: set[psutil.Process] = set()
    for pid in psutil.pids():
        with contextlib.suppress(psutil.Error, OSError):  # it has ended, or it is another user's
            process = psutil.Process(pid)
            if process not in found and (pid in children or marks & process.environ().keys()):
                found |= {process, *process.children(recursive=True)}
    return found


def _ask_to_end(trees: Collection[ProcessTree], members: Collection[psutil.Process]) -> bool:
    """Ask the processes to end, and return whether any could be asked. On Windows that takes a console."""
    asked = False
    if sys.platform == "win32":
        for tree in (tree for tree in trees if tree.process.poll() is None):
            # Where this fails, os.kill would kill the process and raise SystemError.
            asked |= bool(ctypes.windll.kernel32.GenerateConsoleCtrlEvent(signal.CTRL_BREAK_EVENT, tree.process.pid))
    else:
        # The eldest first: a script whose solver ends before it is asked would not know to clean up.
        for member in sorted(members, key=_birth):
            with contextlib.suppress(psutil.Error):
                member.terminate()
                asked = True
    return asked


def _birth(process: psutil.Process) -> tuple[float, int]:
    with contextlib.suppress(psutil.Error):
        return process.create_time(), process.pid
    return 0.0, process.pid


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def die_with(parent: int) -> None:
    """End this process when that one ends, even by being killed."""

    def watch() -> None:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(parent)
            while _is_alive(process):
                time.sleep(10 * POLL)
        os._exit(1)

    if sys.platform == "linux":  # where the kernel does it, also while compiled code keeps our threads from running
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=watch, daemon=True).start()


def name_to_share(file: IO[bytes]) -> str:
    """Return a temporary file's path on Windows, and its descriptor elsewhere."""
    return str(file.name)


def open_shared(name: str) -> int:
    """Open a file that the parent has shared, and return a descriptor for writing."""
    if sys.platform == "win32":
        return os.open(name, os.O_WRONLY | os.O_APPEND | os.O_BINARY | os.O_TEMPORARY | os.O_NOINHERIT)
    else:
        return int(name)
