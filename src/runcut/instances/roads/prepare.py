"""Turns an OpenStreetMap extract into OSRM's files for one profile, with the programs in OSRM's package.

The algorithm is multi-level Dijkstra. Contraction hierarchies answer five times as fast, but take six times as
long to build, which only tables of thousands of places would repay. The programs run in processes of their own,
so a damaged extract cannot crash runcut, and they write to a draft folder that is renamed once all have succeeded.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from runcut.instances.errors import InputError
from runcut.instances.roads.progress import Stage
from runcut.instances.roads.router import Profile

SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
_DRIVING_RULES = Path(__file__).with_name("driving.lua")

_USERS = {"bus": "buses", "truck": "trucks", "car": "cars", "walk": "walkers"}
_SIZES = (
    "sizes.json"  # Of the other files in a finished folder, which shows up one that is lost or cut short.
)


def require_engine() -> Path:
    """The folder of OSRM's package. Without it, an InputError names the ways out."""
    spec = find_spec("osrm")
    if spec and spec.origin and (Path(spec.origin).parent / "share" / "profiles").is_dir():
        return Path(spec.origin).parent
    install = 'install runcut with its extra `roads`, by `pip install ".[roads]"` in its folder'
    if sys.version_info < (3, 12):
        needed = f"Python 3.12 or later, and this is {sys.version_info.major}.{sys.version_info.minor}"
        install = f"On a newer Python, {install}"
    else:
        needed, install = "the package osrm-bindings", f"So {install}"
    raise InputError(
        f"reading an extract needs {needed}. {install}. Or else name a running server, as in "
        "`roads: {osrm: URL}` or `roads: {valhalla: URL}`, or give a table as instance.matrix"
    )


def engine_version() -> str:
    """All that a prepared map depends on besides its extract and its profile."""
    from importlib.metadata import version

    require_engine()
    return version("osrm-bindings") + _DRIVING_RULES.read_text()


def prepared_map(find_extract: Callable[[], Path], profile: Profile, folder: Path) -> Path:
    """The base name of OSRM's files, which are built under `folder` unless they are there."""
    from filelock import FileLock

    done = folder / "map"
    if _is_whole(done):
        return done / "roads.osrm"
    extract = find_extract()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (
            Stage(f"preparing {extract.name} for {_USERS[profile.vehicle]}") as stage,
            FileLock(folder / "lock"),
        ):
            if not _is_whole(done):  # Another run may have built it meanwhile.
                for stale in (done, *folder.glob("draft-*")):
                    shutil.rmtree(stale, ignore_errors=True)
                _build(extract, profile, done, stage)
    except OSError as error:
        raise InputError(
            f"{folder}: the prepared map cannot be written: {error.strerror}; RUNCUT_CACHE can name another folder"
        ) from None
    return done / "roads.osrm"


def _is_whole(folder: Path) -> bool:
    with suppress(OSError, ValueError):
        return bool(json.loads((folder / _SIZES).read_bytes()) == _sizes(folder))
    return False


def _sizes(folder: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in folder.glob("roads.*")}


def _build(extract: Path, profile: Profile, done: Path, stage: Stage) -> None:
    draft = Path(tempfile.mkdtemp(prefix="draft-", dir=done.parent)).absolute()
    try:
        rules, base = _write_rules(profile, draft / "rules"), str(draft / "roads.osrm")
        steps = (
            (
                "reading the streets",
                "extract",
                str(extract.absolute()),
                "--profile",
                str(rules),
                "--output",
                base,
            ),
            ("dividing the network", "partition", base),
            ("timing its parts", "customize", base),
        )
        for number, (doing, *command) in enumerate(steps, 1):
            stage.tell(f"{doing}, step {number} of {len(steps)}")
            if failure := _run(*command):
                raise InputError(f"{extract}: {_explained(failure, profile)}")
        shutil.rmtree(rules.parent)
        (draft / _SIZES).write_text(json.dumps(_sizes(draft)))
        draft.rename(done)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _write_rules(profile: Profile, folder: Path) -> Path:
    """Copies OSRM's profiles, as ours builds on them, and returns the one to run."""
    shutil.copytree(require_engine() / "share" / "profiles", folder, copy_function=shutil.copyfile)
    if profile.vehicle == "walk":
        return folder / "foot.lua"
    vehicle = ", ".join(f"{key} = {value!r}" for key, value in profile._asdict().items())
    (folder / "own.lua").write_text(f"local vehicle = {{ {vehicle} }}\n{_DRIVING_RULES.read_text()}")
    return folder / "own.lua"


def _run(program: str, *arguments: str) -> str:
    """Runs one of OSRM's programs, and returns why it failed; nothing if it did not."""
    package = require_engine()
    libraries = package.parent / "osrm_bindings.libs"  # Windows finds the programs' libraries by PATH.
    ended = subprocess.run(
        [package / "bin" / f"osrm-{program}", *arguments, "--verbosity", "ERROR"],
        capture_output=True,
        stdin=subprocess.DEVNULL,
        env={**os.environ, "PATH": f"{libraries}{os.pathsep}{os.environ.get('PATH', '')}"},
    )
    if not ended.returncode:
        return ""
    if ended.returncode == -9:
        return "it was killed, perhaps for lack of memory"
    output = re.sub(
        r"\x1b\[[\d;]*m|\[[\w:-]+\] ?", "", (ended.stdout + ended.stderr).decode(errors="replace")
    )
    return " ".join(output.split())[-300:] or f"exit status {ended.returncode}"


def _explained(failure: str, profile: Profile) -> str:
    if re.search(r"(?i)no (snappable )?edges|no nodes", failure):
        return f"it has no roads that {_USERS[profile.vehicle]} may use"
    if re.search(r"PBF|XML|(?i:protozero|uncompress|bzip2|gzip|end of buffer|varint)", failure):
        return f"it is damaged, or is no OpenStreetMap extract; download it again (OSRM says: {failure})"
    return f"OSRM could not prepare it: {failure}"
