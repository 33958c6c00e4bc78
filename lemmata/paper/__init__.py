"""A paper: its names, assumptions, definitions and statements."""
