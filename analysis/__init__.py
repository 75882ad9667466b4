"""Closed forms, validation, statistics, calibration, figures and reports."""
