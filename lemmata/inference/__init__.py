"""What a document has said by the time that it prints a formula."""
