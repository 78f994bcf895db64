"""Kills runs at random moments, and makes sure that `plan.json` is then absent, or whole and legal.

python tools/kill_runs.py [RUNS] [LATEST_SECONDS]
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import runcut

CONFIGS = sorted((Path(__file__).parent.parent / "configs").glob("*.yaml"))


def main(runs: int = 20, latest: int = 6) -> int:
    """A config's runs share a folder, so the later ones replace a plan."""
    moments, faults = random.Random(0), 0
    with tempfile.TemporaryDirectory() as folder:
        for number in range(runs):
            config = CONFIGS[number % len(CONFIGS)]
            out, moment = Path(folder, config.stem), moments.uniform(0, latest)
            had_one = (out / "plan.json").exists()
            words = ["solve", config, "--time-limit", str(latest), "--workers", "1", "--seed", str(number)]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            with subprocess.Popen([sys.executable, "-m", "runcut", *words, "--out", out], **quiet) as process:
                time.sleep(moment)
                process.kill()
            plans = sorted(out.glob("plan*.json"))
            legal = all(runcut.check(config, plan).ok for plan in plans if "incomplete" not in plan.name)
            sound = legal and (not had_one or (out / "plan.json").exists())
            faults += not sound
            ended = "killed" if process.returncode < 0 else "had ended"
            found = ", ".join(plan.name for plan in plans) or "no plan"
            print(
                f"{config.stem:12} {ended} at {moment:.2f} s: {found}: {'ok' if sound else 'FAULT'}",
                flush=True,
            )
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
