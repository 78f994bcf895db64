"""The config's `instance.roads`."""

import os
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, field_validator, model_validator

from runcut.instances.config.data import PathText
from runcut.instances.config.section import Section

Vehicle = Literal["bus", "truck", "car", "walk"]

_SIZES = ("height_m", "length_m", "weight_t")


class RoadKeys(Section):
    """Where the roads come from, and how vehicles use them."""

    extract: PathText | None = Field(default=None, description="An OpenStreetMap extract (`.osm.pbf`).")
    osrm: str | None = Field(default=None, description="Or the URL of an OSRM server.")
    valhalla: str | None = Field(default=None, description="Or the URL of a Valhalla server.")
    osrm_walk: str | None = Field(
        default=None, description="With `osrm`: the URL of a second server, which has a foot profile."
    )
    traffic_factor: float = Field(
        default=1, ge=0.1, le=10, description="Multiplies each driving time, which is that of empty roads."
    )
    whole_minutes: bool = Field(default=False, description="Whether driving times are rounded up to minutes.")
    max_snap_m: float = Field(
        default=250, gt=0, le=50_000, description="A place farther from any road keeps the estimate."
    )
    profile: Literal["bus", "truck", "car"] | None = Field(
        default=None, description="Whose rules the fleet follows; by default those of a bus, or of a truck."
    )
    height_m: float | None = Field(default=None, gt=0, le=10, description="In place of that vehicle's own.")
    length_m: float | None = Field(default=None, gt=0, le=50, description="The same for its length.")
    weight_t: float | None = Field(default=None, gt=0, le=100, description="The same for its laden weight.")
    timeout_seconds: float = Field(default=30, gt=0, le=3600, description="For each request to a server.")

    @field_validator("osrm", "valhalla", "osrm_walk")
    @classmethod
    def _be_a_web_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        try:
            parts = urlsplit(url := url.strip())
            is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_sound = False
        if not (is_sound and url.isascii() and url.isprintable() and " " not in url):
            raise ValueError("should be a server's URL, such as http://localhost:5000")
        if parts.username is not None:
            raise ValueError("a name and a password in the URL are not supported")
        return url

    @model_validator(mode="after")
    def _have_one_source(self) -> Self:
        if sum(source is not None for source in (self.extract, self.osrm, self.valhalla)) != 1:
            raise ValueError("give exactly one of extract, osrm and valhalla")
        if self.osrm_walk and not self.osrm:
            raise ValueError(
                "osrm_walk goes with osrm; an extract or a Valhalla server has the footpaths too"
            )
        if self.osrm and (keys := [key for key in ("profile", *_SIZES) if getattr(self, key) is not None]):
            raise ValueError(f"an OSRM server has the one vehicle that it was built for; remove {keys[0]}")
        return self


def _take_a_path_for_an_extract(value: Any) -> Any:
    if isinstance(value, str) and value.lower().startswith(("http://", "https://")):
        raise ValueError("for a server write {osrm: URL} or {valhalla: URL}; an extract must be a file")
    return {"extract": value} if isinstance(value, str | os.PathLike) else value


RoadsKey = Annotated[
    RoadKeys | None,
    BeforeValidator(_take_a_path_for_an_extract),
    Field(description="Travel along real roads. A path alone stands for `extract`."),
]
