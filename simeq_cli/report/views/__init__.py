"""Each kind of result as a document, for people, and as a record, for JSON."""
