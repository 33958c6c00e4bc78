"""Follow a derivation: infer its model, derive what it could print next, and match that to the print."""
