"""A user's own functions in a config: the section `search.own`.

A function is given as an object, or as `FILE.py:NAME`. The file is read with the config, so that a study's workers
need no shared disk, but its code runs only when a search first needs it: to load or check a config runs none.
"""

import sys
import threading
import traceback
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from runcut.instances.config.section import Section, suggest
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_text

_PACKAGE = Path(__file__).parents[2]
_importing = threading.local()  # Its `path` is set while this thread runs a user's file.
_Modules = dict[tuple[Path, str], ModuleType]  # The files that have run, by path and text.


class OwnFunction:
    """A user's function, class or other callable. It is wrapped so that pydantic never takes it apart."""

    def __init__(self, function: Callable[..., Any] | None) -> None:
        self._function = function

    def __repr__(self) -> str:
        return repr(self._function)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OwnFunction) and self.__reduce__() == other.__reduce__()

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnFunction, (self._function,)

    def load(self, modules: _Modules | None = None) -> Callable[..., Any]:
        """The callable itself. Functions that are loaded with the same `modules` share their file's globals."""
        assert self._function is not None
        return self._function


class FileFunction(OwnFunction):
    """The function or class `name` of the Python file at `path`, whose text is `source`."""

    def __init__(self, path: Path, name: str, source: str) -> None:
        super().__init__(None)
        self.path, self.name, self.source = path, name, source

    def __repr__(self) -> str:
        return f"{self.path}:{self.name}"

    def __reduce__(self) -> tuple[Any, ...]:
        return FileFunction, (self.path, self.name, self.source)

    def load(self, modules: _Modules | None = None) -> Callable[..., Any]:
        """Runs the file as a module of its own, unless it is in `modules`, and gives what it defines under `name`."""
        if self._function is None:
            modules, file = {} if modules is None else modules, (self.path.resolve(), self.source)
            if file not in modules:
                modules[file] = self._module()
            names = vars(modules[file])
            if not callable(names.get(self.name)):
                own = [name for name, value in names.items() if callable(value) and name[0] != "_"]
                advice = f"; {suggest(self.name, own)}" if own else ""
                raise InputError(f"{self.path} has no function {self.name!r}{advice}")
            self._function = names[self.name]
        return super().load()

    def _module(self) -> ModuleType:
        module = ModuleType(f"runcut_own_{uuid.uuid4().hex}")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module  # A dataclass looks its module up there.
        _importing.path = self.path
        try:
            exec(compile(self.source, self.path, "exec"), vars(module))
        finally:
            _importing.path = None
        return module


def refuse_while_importing() -> None:
    """Stops a file that names its own operators, and solves when it is imported, from doing so for ever."""
    if getattr(_importing, "path", None):
        raise InputError('it starts a run when it is imported; put that under `if __name__ == "__main__":`')


@contextmanager
def blamed(key: str) -> Iterator[None]:
    """Turns an exception of the user's code into an InputError that names its key in `search.own`, file and line."""
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        steps = traceback.extract_tb(error.__traceback__)
        files = (step.filename for step in steps if not Path(step.filename).is_relative_to(_PACKAGE))
        file = next(files, None)  # The first outside runcut is the user's; any others are those of libraries.
        lines = [step.lineno for step in steps if step.filename == file]
        place = f"{file}, line {lines[-1]}: " if lines else ""
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"search.own.{key}: {place}{cause}") from error


class Own(Section):
    """Functions of your own, each an object or `FILE.py:NAME`. A search runs that file's code."""

    destroy: dict[str, Any] = Field(
        default={}, description="Your removals by name, each `FILE.py:FUNCTION`. A search runs that code."
    )
    repair: dict[str, Any] = Field(default={}, description="Your repairs by name, likewise.")
    accept: Any = Field(default=None, description="Your acceptance criterion, in place of `method`.")

    @field_validator("destroy", "repair")
    @classmethod
    def _read_operators(cls, given: Mapping[str, Any], info: ValidationInfo) -> dict[str, Any]:
        for name in given:
            if not name.isidentifier():
                raise ValueError(f"{name!r}: a name should have only letters, digits and underscores")
        return {name: _read(value, info, name) for name, value in given.items()}

    @field_validator("accept")
    @classmethod
    def _read_criterion(cls, given: Any, info: ValidationInfo) -> Any:
        return None if given is None else _read(given, info)

    def _load(self) -> None:
        """Runs each file now and once, so that a fault in one is reported before any time is spent."""
        given = {f"destroy.{name}": value for name, value in self.destroy.items()}
        given |= {f"repair.{name}": value for name, value in self.repair.items()}
        modules: _Modules = {}
        for key, function in (given | ({"accept": self.accept} if self.accept else {})).items():
            with blamed(key):
                function.load(modules)


def _read(given: Any, info: ValidationInfo, *name: str) -> OwnFunction:
    """The function that a value is or names. The validation's context resolves a config's paths."""
    if isinstance(given, OwnFunction):
        return given
    if callable(given):
        return OwnFunction(given)
    label = "".join(f"{part}: " for part in name)
    file, _, function = given.rpartition(":") if isinstance(given, str) else ("", "", "")
    if not file.endswith(".py") or "\0" in file or not function.isidentifier():
        raise ValueError(f"{label}should be FILE.py:FUNCTION (found {given!r})")
    key = ("search", "own", str(info.field_name), *name)
    path = info.context["path"](file, *key) if info.context else Path(file)
    try:
        return FileFunction(path, function, read_text(path))
    except InputError as error:
        raise ValueError(f"{label}{error}") from None
