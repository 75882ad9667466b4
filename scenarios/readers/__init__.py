"""Readers of users' schedules and weather observations."""
