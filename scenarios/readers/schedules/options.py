"""How messages name the reader's options."""


def option(name: str) -> str:
    """Name an option as a command's flag and as a scenario's key."""
    if name.startswith("column "):
        return f"--{name} (schedule.columns in a scenario)"
    return f"--{name} (schedule.{name.split()[0].replace('-', '_')} in a scenario)"
