"""Kill `usea-minimize` before each of its changes to the disk in turn, and then let the same command finish.

The arguments are the folder with the study's files, the number of calls that it takes, and the command's own. Each kill
gets a numbered copy of that folder. The calls are forks of this process, which saves their start-up.
"""

import itertools
import os
import shutil
import signal
import sys

import usea
from usea.cli.command import main

CHANGES = {"os.mkdir", "os.rename", "os.remove", "os.rmdir", "os.truncate", "subprocess.Popen"}


def call(fatal):
    """Return True if the call was killed, before its change of that number."""
    if pid := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        assert code in (0, -signal.SIGKILL), f"exit code {code} in {os.getcwd()}"
        return code < 0

    def audit(event, details):
        if (event in CHANGES or (event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR))) and next(
            changes
        ) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)

    changes = itertools.count()
    sys.addaudithook(audit)
    try:
        main()
    except SystemExit as end:
        os._exit(end.code)


study, calls = os.path.abspath(sys.argv.pop(1)), int(sys.argv.pop(1))
usea.minimize(sum, [(0, 1)], 9).outlook()
for killed in range(calls):
    for fatal in itertools.count():
        os.chdir(shutil.copytree(study, f"{study}-{killed}-{fatal}"))
        were_killed = [call(fatal if turn == killed else -1) for turn in range(calls + 1)]
        if not any(were_killed):
            break
