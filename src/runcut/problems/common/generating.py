"""What a problem's generator of random instances hands to `runcut generate`.

A generator is a click command with its own options. It is also passed `seed`, writes nothing, and returns a
`Generated`. Its module imports the problem only inside the command, so that help comes at once.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple


class Generated(NamedTuple):
    """The texts of a random instance, by their paths from the output folder.

    `data` is the file or folder that the config names, and `config` is the config's path. If the config is not among
    the `files`, then `starter` makes its text from the paths of the written data and of the config.
    """

    files: Mapping[str, str]
    data: str
    config: str
    starter: Callable[[Path, Path], str] | None = None
