"""Split, quote and start a command as the system's users expect."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

WINDOWS = sys.platform == "win32"
BATCH_FILES = (".bat", ".cmd")
STARTABLE = (".com", ".exe", *BATCH_FILES)  # on Windows


def split(line: str) -> list[str]:
    """Return the words of a line. On Windows a backslash is part of a path, and escapes nothing."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if WINDOWS:
        lexer.escape = ""
    return list(lexer)


def words_of(command: object, name: str) -> list[str]:
    """Return the words of a command that the setting `name` gives as a line or as a list."""
    words = split(command) if isinstance(command, str) else command
    if not (isinstance(words, list) and words):
        raise ValueError(f"{name} must be the program and its arguments, as a line or a list; got {command!r}")
    return list(map(str, words))


def join(words: Sequence[str]) -> str:
    """Join words into a line that the user can paste."""
    return subprocess.list2cmdline(words) if WINDOWS else shlex.join(words)


def has_folder(program: str) -> bool:
    return bool(os.path.dirname(program))


def may_be_local(program: str) -> bool:
    """Return True if this program name can mean a file of the working folder."""
    return WINDOWS or has_folder(program)


def find_program(program: str, folders: Sequence[Path]) -> str | None:
    """Return a program's path, if it can be started in the first of these folders.

    Windows also finds a bare name in any of them.
    """
    if not WINDOWS:
        return shutil.which(str(folders[0] / program) if has_folder(program) else program)
    places = folders[:1] if has_folder(program) else [*folders, *map(Path, os.get_exec_path())]
    names = [program] if program.lower().endswith(STARTABLE) else [program + suffix for suffix in STARTABLE]
    paths = (os.path.abspath(place / name) for place in places for name in names)
    return next(filter(os.path.isfile, paths), None)


def why_not_startable(program: str, path: Path) -> str:
    """Say why a file that exists cannot be started as a program."""
    if WINDOWS:
        return "put the program that runs it first, such as python"
    return f"write ./{program}" if os.access(path, os.X_OK) else "it is not executable"


def for_popen(command: Sequence[str], folders: Sequence[Path]) -> Sequence[str] | str:
    """Return the command as `Popen` needs it.

    Windows would look for the program in our folder, not in the child's, and passes a batch file to its shell.
    """
    if not WINDOWS:
        return command
    words = [find_program(command[0], folders) or command[0], *command[1:]]
    if not words[0].lower().endswith(BATCH_FILES):
        return words
    shell = os.environ.get("COMSPEC", "cmd.exe")
    return f'"{shell}" /d /s /c "{" ".join(map(_for_batch_file, words))}"'


def _for_batch_file(word: str) -> str:
    """Quote a word for a batch file. That protects every sign but a quote, a percent sign and a line's end."""
    if re.search(r'["%\r\n]', word):
        raise ValueError(f"a batch file cannot be given {word!r}, which its shell would change; use a template")
    return word if re.fullmatch(r"[\w.:\\/+-]+", word) else f'"{word}"'


def output_encodings() -> tuple[str, ...]:
    """Return the encodings to try after UTF-8 for a program's output: on Windows, the two code pages."""
    return ("mbcs", "oem") if WINDOWS else ()
