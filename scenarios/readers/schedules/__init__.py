"""Schedules of departures."""
