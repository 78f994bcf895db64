"""The config that `runcut init` writes for an `mdvsp` or `wen` file. That for a timetable is in `transit`."""

from runcut.instances.errors import InputError
from runcut.problems.blocks.read.formats import network_format, read_network
from runcut.problems.common.starter import (
    benchmark_lines,
)
from runcut.problems.records import StarterRequest


def network_starter_lines(request: StarterRequest) -> list[str]:
    """The lines of a config for a file that has been recognised as one of these formats."""
    data = request.files[0].path
    format = network_format(data)
    assert format
    if request.problem not in (None, "blocks"):
        raise InputError(f"{data}: the format {format} has no places for drivers; use --problem blocks")
    network = read_network(data, format)
    stations = f", {network.stations:,} charging stations" if network.electric else ""
    size = f"{network.trips:,} trips{stations} and {network.depots:,} depots"
    return benchmark_lines(request, format, "blocks", size)
