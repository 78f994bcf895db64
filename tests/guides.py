"""Follows a guide in `docs` as its reader would, in a folder that holds the bundled configs and data.

A fenced block with `title="NAME"` after its language is saved as that file. Each line of an `sh` block is a
command, and must end with status 0, or with N if its comment says "exit status N". A block marked
`sh reader-only` needs the reader's own data or programs, and is skipped.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from runcut.cli import status_of

ROOT = Path(__file__).parent.parent
_BLOCK = re.compile(r"^```(\w+)(.*?)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def follow(page, capsys, quick):
    """Runs the page's commands in the current folder, and returns what each line of them printed.

    `quick` has more options for each runcut command by its name, such as `{"solve": "--iterations 2"}`. They
    come last, so they replace the guide's own.
    """
    for folder in ("configs", "instances", "examples"):
        shutil.copytree(ROOT / folder, folder, ignore=shutil.ignore_patterns("__pycache__"))
    printed = {}
    for language, marks, text in _BLOCK.findall((ROOT / "docs" / page).read_text(encoding="utf-8")):
        if title := re.search(r'title="(.+?)"', marks):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(text, encoding="utf-8")
        elif language == "sh" and "reader-only" not in marks:
            for line in filter(str.strip, text.replace("\\\n", " ").splitlines()):
                words = shlex.split(line, comments=True)
                printed[" ".join(words)] = _run(words, line, capsys, quick)
    assert printed, f"{page} has no commands"
    return printed


def _run(words, line, capsys, quick):
    expected = re.search(r"#.*exit status (\d)", line)
    if words[0] == "runcut":
        status = status_of([*words[1:], *shlex.split(quick.get(words[1], ""))])
        output = "".join(capsys.readouterr())
    else:
        assert words[0] == "python", f"a guide's commands are runcut and python, not: {line}"
        done = subprocess.run([sys.executable, *words[1:]], capture_output=True, text=True)
        status, output = done.returncode, done.stdout + done.stderr
    assert status == (int(expected[1]) if expected else 0), f"{line}\n{output}"
    return output
