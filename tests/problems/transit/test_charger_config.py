import pytest
from pydantic import ValidationError

from runcut import Charger, Vehicles


def charger(*periods):
    return Charger(at="Garage", power_kw=100, tariff=[{"start": a, "end": b, "price": 1} for a, b in periods])


@pytest.mark.parametrize(
    "periods",
    [
        [("00:00", "24:00")],
        [("21:00", "16:00"), ("16:00", "21:00")],
        [("07:00", "24:00"), ("00:00", "07:00")],
        [("06:00", "22:00"), ("22:00", "30:00")],
    ],
)
def test_a_tariff_may_run_past_midnight_and_be_in_any_order(periods):
    assert sum(period._window[1] for period in charger(*periods).tariff) == 86400


@pytest.mark.parametrize(
    ("periods", "message"),
    [
        ([("06:00", "22:00")], "no price from 22:00 to 06:00"),
        ([("00:00", "15:59"), ("16:00", "24:00")], "no price from 15:59 to 16:00"),
        ([("00:00", "16:00"), ("16:00", "23:00")], "no price from 23:00 to 24:00"),
        ([("21:00", "17:00"), ("16:00", "21:00")], "entries 0 and 1 overlap from 16:00 to 17:00"),
        ([("00:00", "24:00"), ("16:00", "21:00")], "entries 0 and 1 overlap from 16:00 to 21:00"),
        ([("00:00", "24:00"), ("00:00", "24:00")], "entries 0 and 1 overlap from 00:00 to 24:00"),
        ([("08:00", "08:00")], "for all day, give 00:00 and 24:00"),
    ],
)
def test_a_gap_or_an_overlap_in_a_tariff_is_named(periods, message):
    with pytest.raises(ValidationError, match=message):
        charger(*periods)


@pytest.mark.parametrize("key", ["max_kw", "demand_charge"])
def test_power_that_is_limited_or_priced_must_be_known(key):
    with pytest.raises(ValidationError, match=f"{key} needs power_kw"):
        Charger(at="Garage", **{key: 5})


def test_a_range_bus_is_refilled_only_if_its_recharge_time_is_known():
    with pytest.raises(ValidationError, match="refill needs recharge_minutes"):
        Vehicles(range_km=100, refill=True)
