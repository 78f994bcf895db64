"""`problem: school`: which stops to use, where each student boards, and the bus routes through those stops.

docs/school-method.md describes the methods; start at `solve/solve.py`. These words recur:
    reach: The stops to which a student may walk.
    group: The students who have the same reach.
    open, closed: Said of a stop that is on a route, and of one that is on none.
    waiting: Said of a student who has no seat, though some legal route could call within their reach.
    stranded: Said of a student within whose reach no legal route can call.
    captive: Said of a student with just one stop in reach.
    confined: Said of a student whose whole reach lies within a given set of stops.
    ride: The distance from a route's first stop to the school.
"""
