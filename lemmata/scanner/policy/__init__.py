"""A verdict on one link, from its context alone."""
