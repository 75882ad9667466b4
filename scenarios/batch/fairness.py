"""How unevenly a burden falls on groups, such as the wait on airlines."""

from collections.abc import Sequence


def gini(groups: Sequence[tuple[float, int]]) -> float:
    """Return Gini's coefficient of groups given as (burden, members), from 0 (even) towards 1.

    Each member is taken to bear its group's mean, so a group of one cannot decide the figure.
    """
    burden, members = sum(one for one, _ in groups), sum(size for _, size in groups)
    if not burden:
        return 0.0
    spread, below = 0.0, 0
    for own, size in sorted(groups, key=lambda group: group[0] / group[1]):
        spread += own * (2 * below + size - members)  # Members below it, less members above it.
        below += size
    return max(spread / (burden * members), 0.0)
