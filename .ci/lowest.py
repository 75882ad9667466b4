"""Print the lowest version that setup.cfg allows of each dependency, as pins for pip.

Usage: python .ci/lowest.py [EXTRA]...
"""

import configparser
import re
import sys
from pathlib import Path


def pins(extras: list[str]) -> list[str]:
    config = configparser.ConfigParser()
    config.read(Path(__file__).parents[1] / "setup.cfg")
    lists = [config["options"]["install_requires"]]
    lists += [config["options.extras_require"][extra] for extra in extras]
    lowest = {}  # An extra may raise a bound, so the later one stands.
    for requirement in filter(None, "\n".join(lists).splitlines()):
        if not (bound := re.match(r"([^<>=]+)>=([^,]+)", requirement)):
            raise SystemExit(f"setup.cfg: give '{requirement}' a lowest version, with >=.")
        lowest[bound[1]] = bound[2]
    return [f"{name}=={version}" for name, version in lowest.items()]


if __name__ == "__main__":
    print(*pins(sys.argv[1:]), sep="\n")
