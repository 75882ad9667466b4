"""The two ways to read a date such as 01/02/2024."""

from typing import Literal

DateOrder = Literal["day-first", "month-first"]
ORDERS: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
