"""Reports of an audit. `content` says what a report holds, and `forms` write it."""
