"""The example tables that `runcut init` writes: a depot's customers and its trucks."""

from runcut.problems.common.templates import time_of_day
from runcut.problems.records import Rows


def example_tables() -> dict[str, Rows]:
    """The rows of each table, headings first."""
    customers = [
        ("Bakery", 50.3127, 8.4415, 4, time_of_day(7), time_of_day(11), 20),
        ("Builders' yard", 50.5841, 8.6784, 9, time_of_day(8), time_of_day(16), 45),
        ("Chemist", 50.8102, 8.7708, 2, time_of_day(9), time_of_day(17), 15),
        ("Farm shop", 49.6341, 8.3507, 5, time_of_day(8), time_of_day(12), 20),
        ("Garden centre", 49.4875, 8.4661, 7, time_of_day(10), time_of_day(18), 30),
        ("Hotel", 49.7913, 9.9534, 3, time_of_day(13), time_of_day(17), 20),
        ("Print works", 49.9807, 9.1356, 6, None, None, 30),
        ("Supermarket", 50.3569, 7.5889, 8, time_of_day(6), time_of_day(10), 40),
    ]
    return {
        "customers": [
            ("id", "name", "lat", "lon", "demand", "opens", "closes", "service (min)", "type"),
            ("depot", "Warehouse", 50.0021, 8.2743, None, time_of_day(5), time_of_day(22), None, "depot"),
            *((f"C{number}", *customer, "customer") for number, customer in enumerate(customers, 1)),
        ],
        "trucks": [
            ("name", "count", "capacity", "fixed cost", "cost per km", "cost per hour"),
            ("Rigid", 3, 24, 80, 0.9, 30),
            ("Van", 2, 10, 40, 0.5, 25),
        ],
        "travel": [("from", "to", "km", "minutes"), ("depot", "C1", 48.5, 45), ("C1", "depot", 50.2, 50)],
    }
