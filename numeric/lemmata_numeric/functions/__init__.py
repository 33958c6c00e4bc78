"""The function table: all that the engine knows of each mathematical function, in one record."""
