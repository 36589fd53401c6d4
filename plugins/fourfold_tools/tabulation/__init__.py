"""Reading tables from typed counts, files and data frames, as people really give them."""
