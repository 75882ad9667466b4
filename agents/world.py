"""What all the agents of one run stand in."""

from typing import NamedTuple

from ..environment.clock import Clock
from ..environment.records import Log
from ..environment.streams import Streams
from ..environment.terminal import Terminal
from .messages import Post


class World(NamedTuple):
    clock: Clock
    terminal: Terminal
    post: Post
    log: Log
    streams: Streams
