"""Result tables, the folders that store them, and their manifests."""
