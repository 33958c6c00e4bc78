"""Files, macros and displays. Nothing here runs what a document holds."""
