"""Choose a result's page, fill it in and save it."""

from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import jinja2

from ... import __version__
from ...errors import InputError
from ...scenarios.results import Results
from .run_page import run_page
from .svg import inline_svg


def write_report(results: Results, path: str | Path) -> Path:
    """Write the report of a run or a batch as one HTML file, and return its path."""
    template, content = "run.html", run_page(results)
    scenario = results.manifest["scenario"]
    page = (
        _templates()
        .get_template(template)
        .render(content, scenario=scenario, settings=list(_settings(scenario)), version=__version__)
    )
    path = Path(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Name another file."
        ) from None
    return path


def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"svg": inline_svg, "number": _number}
    return templates


def _number(value: float | None, digits: int = 0, sign: str = "") -> str:
    if value is None or value != value:
        return "–"
    return f"{value:{sign}z,.{digits}f}".replace("-", "−")


def _settings(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Yield each setting under the dotted key that `--set` takes."""
    if isinstance(value, list) and any(isinstance(one, Mapping) for one in value):
        value = dict(enumerate(value))
    if isinstance(value, Mapping):
        for name, held in value.items():
            yield from _settings(held, f"{key}.{name}" if key else name)
    elif value not in (None, "", []):
        yield key, ", ".join(map(_without_folder, value if isinstance(value, list) else [value]))


def _without_folder(value: object) -> str:
    """A report is passed around, so it does not say where its author keeps their files."""
    path = PureWindowsPath(str(value))  # Reads both kinds of slash.
    return path.name if path.root else str(value)
