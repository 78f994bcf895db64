"""The vehicles of VRPLIB files."""

import pytest

import runcut

FILE = """DIMENSION: 4
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 9 9
3 1 1
4 0 2
DEMAND_SECTION
1 0
2 0
3 4
4 6
RELEASE_TIME_SECTION
1 0
2 0
3 0
4 7.5
CAPACITY_SECTION
1 10
2 10
3 20
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3
2 3
3 3 4
VEHICLES_RELOAD_DEPOT_SECTION
1
2
3 2
DEPOT_SECTION
1
2
EOF
"""


def load(folder, text):
    (folder / "fleet.vrp").write_text(text)
    return runcut.load(
        {"problem": "truck", "instance": {"path": folder / "fleet.vrp", "scaling": "thousandths"}}
    )


def test_vehicles_keep_their_numbers_and_customers_count_after_the_depots(tmp_path):
    problem = load(tmp_path, FILE)
    assert [(own.id, own.demand, own.release) for own in problem.customers] == [("1", 4, 0), ("2", 6, 7500)]
    network = problem._network
    assert (network.cost[0, 1], network.time[0, 1]) == (1.414, 1414)
    assert [
        (kind.names, kind.depot, kind.capacity, kind.max_routes, kind.serves[1:3].tolist())
        for kind in network.fleet.kinds
    ] == [(("1", "2"), 0, (10,), 1, [True, False]), (("3",), 3, (20,), 2, [True, True])]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("VEHICLES: 3\n", "", "CAPACITY_SECTION needs a line VEHICLES"),
        ("3 20\n", "", "CAPACITY_SECTION has no row for vehicle 3 of 3"),
        ("3 20\n", "4 20\n", "line 22: vehicles count from 1"),
        ("3 2\nVEHICLES_A", "3 4\nVEHICLES_A", "line 26: node 4 is not in the DEPOT_SECTION"),
        ("3 2\nDEPOT", "3 1\nDEPOT", "reload only at its own depot, node 2"),
        ("VEHICLES: 3\n", "VEHICLES: 3\nDISTANCE: 50\n", "over all its reloads"),
    ],
)
def test_a_fault_in_the_vehicles_is_named(tmp_path, old, new, message):
    with pytest.raises(runcut.InputError, match=f"fleet.vrp.*{message}"):
        load(tmp_path, FILE.replace(old, new))
