"""The bundled scenarios."""

import shutil
from pathlib import Path

from ...errors import InputError, suggest
from ..files.output_folder import writing_to
from .yaml_file import read_yaml

BUNDLED = Path(__file__).parents[1] / "bundled"


def bundled_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUNDLED.glob("*.yaml"))}


def list_scenarios() -> dict[str, str]:
    """Return the name and description of each bundled scenario."""
    return {name: read_yaml(path).data["description"] for name, path in bundled_files().items()}


def init_scenario(name: str, folder: str | Path = ".") -> Path:
    """Copy a bundled scenario and its schedule into a folder, and return the scenario's path."""
    files = bundled_files()
    if name not in files:
        raise InputError(f"no bundled scenario is called '{name}'. {suggest(name, files)}")
    schedule = read_yaml(files[name]).data["schedule"]["file"]
    target, schedule_target = Path(folder, files[name].name), Path(folder, schedule)
    with writing_to(Path(folder)):
        edited = schedule_target.exists() and (
            schedule_target.read_bytes() != (BUNDLED / schedule).read_bytes()
        )
        if target.exists() or edited:
            taken = target if target.exists() else schedule_target
            raise InputError(f"{taken}: already exists. Move it, or name another folder.")
        schedule_target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(BUNDLED / schedule, schedule_target)
        shutil.copyfile(files[name], target)
    return target
