"""Each theory turns a question into simpler ones, or proposes a closed form with side conditions."""
