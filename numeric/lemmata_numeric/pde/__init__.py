"""A monotone implicit solver for HJB equations in one state (Wang and Forsyth, 2011, section 5)."""
