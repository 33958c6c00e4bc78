"""The numbers of a solved problem, whether it has closed forms or only equations."""
