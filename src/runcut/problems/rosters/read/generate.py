"""A random week of duties, of the kinds that a bus depot has. The same seed gives the same week."""

from random import Random

from runcut.instances.timetable import clock

# Each kind of duty with its weight, and the ranges of its start, its length and its paid time, in minutes.
_KINDS = (
    (30, "straight", (270, 450), (450, 600), None),
    (10, "straight", (450, 720), (450, 600), None),
    (30, "straight", (720, 1000), (450, 570), None),
    (22, "split", (330, 480), (660, 780), (470, 600)),
    (8, "part_time", (330, 960), (180, 320), None),
)


def random_week(weekday: int, weekend: int, seed: int) -> str:
    """The CSV text of so many duties on each weekday, which are alike, and on Saturday and on Sunday."""
    random, rows = Random(seed), ["day,id,type,start,end,paid_minutes"]
    for days, count in (("mon-fri", weekday), ("saturday", weekend), ("sunday", weekend)):
        duties = []
        for _, name, starts, lengths, pay in random.choices(_KINDS, [kind[0] for kind in _KINDS], k=count):
            start, length = random.randint(*starts), random.randint(*lengths)
            duties.append((start, start + length, name, random.randint(*pay) if pay else length))
        for number, (start, end, name, paid) in enumerate(sorted(duties), 1):
            rows.append(f"{days},{number},{name},{clock(60 * start)},{clock(60 * end)},{paid}")
    return "\n".join(rows) + "\n"
