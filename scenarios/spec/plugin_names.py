"""How a scenario names a plug-in: a built-in, `module:Class` or `path/to/file.py:Class`."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_PLUGIN_KEY = re.compile(
    r"atc\.(control|policy|sequencer)|flights\.behaviour|weather\.model"
    r"|dispatchers(\.by_airline(\.[^.]+)?)?\.behaviour|measures\.\w+"
)


def is_plugin_key(key: str) -> bool:
    return _PLUGIN_KEY.fullmatch(key) is not None


def names_own_code(settings: Any, key: str = "") -> bool:
    """Whether some settings, as plain data, name any plug-in that is not built in."""
    if is_plugin_key(key):
        return not isinstance(settings, str) or ":" in settings
    return isinstance(settings, dict) and any(
        names_own_code(held, f"{key}.{name}".lstrip(".")) for name, held in settings.items()
    )


def anchor_plugin(spec: Any, folders: Sequence[Path]) -> Any:
    """Turn `module:Class` into `/path/to/module.py:Class` if one of the folders has that file."""
    if not (isinstance(spec, str) and ":" in spec):
        return spec
    module, _, name = spec.rpartition(":")
    is_path = module.endswith(".py")
    relative = module if is_path else module.replace(".", "/") + ".py"
    paths = [os.path.normpath(folder / relative) for folder in folders]
    return f"{next(filter(os.path.isfile, paths), paths[0] if is_path else module)}:{name}"


def plugin_name(spec: Any) -> str:
    """Return a short label, without the path that loading gave it."""
    if isinstance(spec, str):
        module, colon, name = spec.rpartition(":")
        return f"{Path(module).stem if module.endswith('.py') else module}{colon}{name}"
    return spec.__name__ if isinstance(spec, type) else type(spec).__name__
