"""An interrupt before a command has begun its work ends it with status 130 and no traceback."""

import subprocess
import sys

import pytest

# Runs the command, and signals it just as it begins to import a module. The import hook then swallows whatever is
# raised, as some libraries do.
SCRIPT = """
import runpy, signal, sys

module, number = sys.argv.pop(1), signal.Signals[sys.argv.pop(1)]

class Hook:
    def find_spec(self, name, *_):
        if name == module:
            try:
                signal.raise_signal(number)
            except KeyboardInterrupt:
                pass

sys.meta_path.insert(0, Hook())
runpy.run_module("runcut", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "number"),
    [("click", "SIGINT"), ("click", "SIGTERM"), ("numpy", "SIGINT"), ("highspy", "SIGINT")],
)
def test_an_interrupt_during_an_import_ends_the_command(configs, tmp_path, module, number):
    words = [module, number, "solve", configs / "school.yaml", "--iterations", "0", "--out", tmp_path]
    ended = subprocess.run([sys.executable, "-c", SCRIPT, *words], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "interrupted\n")
    assert list(tmp_path.iterdir()) == []
