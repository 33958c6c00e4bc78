"""Read a document's problem whole, solve it, and hold what the document prints against that solution."""
