"""How users' files are opened, and how files for them are written."""
