"""`problem: school`: which stops to use, where each student boards, and the bus routes through those stops."""
