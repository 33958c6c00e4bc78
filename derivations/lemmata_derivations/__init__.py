"""The built-in audits. `PAPERS` is what the `lemmata.audits` entry point offers."""

_NAMES = ("hojgaard-vigna-2007", "vigna-2011", "nkeki", "menoncin-vigna", "wang-forsyth-2011")

PAPERS = {name: f"{__name__}.{name.replace('-', '_')}" for name in _NAMES}
