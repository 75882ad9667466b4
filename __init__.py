"""Agent-based simulation of pathfinder flights that reopen storm-closed departure fixes."""

__version__ = "1.0.0"
