"""Run one command, and write down how it ended. Only a parent learns that, and this one outlives a killed driver.

It is run as a script, with the path of its record, "words" or "line", and the command. The record stays empty
until the command has ended.
"""

import signal
import subprocess
import sys
import time


def main(record: str, form: str, *words: str) -> None:
    signals: list[int] = []
    for name in ("SIGTERM", "SIGHUP", "SIGINT", "SIGBREAK"):  # it outlasts a request to end, as the program may
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, frame: signals.append(number))
    with open(record, "w", encoding="utf-8") as file:
        start, code, error = time.perf_counter(), 0, ""
        try:
            code = subprocess.call(words if form == "words" else words[0], stdin=0, stdout=1, stderr=2)
        except OSError as cause:
            error = cause.strerror or "it cannot be started"
        file.write(f"{code} {max(signals, default=0)} {time.perf_counter() - start:.6f} {error}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
