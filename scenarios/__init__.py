"""Scenario files, input readers, model set-up, paired runs, batches and results."""
