"""`list`: the bundled scenarios."""

import textwrap


def command() -> None:
    """Show the bundled scenarios."""
    from ..scenarios.spec.catalogue import list_scenarios

    for name, description in list_scenarios().items():
        print(textwrap.fill(f"{name:<18}{description}", 96, subsequent_indent=" " * 18))
