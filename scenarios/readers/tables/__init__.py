"""Any file of rows and columns as one `Table`, and its cells as numbers and times."""
