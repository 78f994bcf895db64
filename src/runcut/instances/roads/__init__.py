"""Travel along real roads, from an OpenStreetMap extract or from a routing server.

`keys.py` is the config's `instance.roads`, and `travel.py` has `Roads`, which is all that a problem calls. It asks a
`Router` (`router.py`), of which there are three: the embedded OSRM (`embedded.py`, with the map that `prepare.py`
builds), and the clients of an OSRM or a Valhalla server (`osrm.py`, `valhalla.py`). runcut finds no route itself.

A point is (longitude, latitude) in degrees.
"""

from runcut.instances.roads.travel import CREDIT, Roads, open_roads

__all__ = ["CREDIT", "Roads", "open_roads"]
