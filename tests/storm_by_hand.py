"""A small storm whose every time is known, for the tests of what is shown."""

from small_world import closure, scenario

import pathfinder_sim as ps

FLIGHTS = [("AA1", "ORD", "M", 0), ("AA2", "ORD", "M", 1), ("BB3", "DEN", "M", 2)]
POLICIES = {name: {"atc.policy": name} for name in ("wait", "queue-order")}
HOSTILE = "</script><script>document.title='run'</script> $x^$ 東京"


def storm_scenario(flights=FLIGHTS, /, **overrides):
    """They join at 10, 11 and 12, and BB3 goes at once. EASTY clears at 30.

    AA1 is asked at 30.5, leaves at 33 and crosses at 43, so AA2 leaves at 43.5: 55.5 minutes of
    waiting. Under `wait`, EASTY reopens at 60 and they leave at 60 and 61.25: 100.25 minutes.
    """
    return scenario(flights, [closure("East", 0, 30)], airspace__routing="by-route", **overrides)


def stormy(flights=FLIGHTS, /, out=None, **overrides):
    return ps.run(storm_scenario(flights, **overrides), out=out, workers=1, progress=False)
