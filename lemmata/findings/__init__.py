"""What an audit found, as plain immutable data."""
