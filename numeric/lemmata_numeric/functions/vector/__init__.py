"""The table's kernel code: each function without branches, written once for every precision."""
