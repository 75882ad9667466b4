"""The result tables of one finished run, as a measure or a learning plug-in is shown them."""

from collections.abc import Callable, Mapping

import pandas as pd

from ..errors import InputError, suggest


class RunTables:
    """Each table is an attribute, as in `Results`: `run.flights`, `run.offers` and so on."""

    def __init__(self, makers: Mapping[str, Callable[[], pd.DataFrame]]) -> None:
        self._makers = makers
        self._made: dict[str, pd.DataFrame] = {}

    def table(self, name: str) -> pd.DataFrame:
        """Return a table, which is made when it is first asked for."""
        if name not in self._makers:
            raise InputError(f"there is no table '{name}'. {suggest(name, self._makers)}")
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):  # Copying asks for such names before there is any state.
            raise AttributeError(name)
        try:
            return self.table(name)
        except InputError as error:
            raise AttributeError(str(error)) from None
