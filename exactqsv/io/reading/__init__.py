"""Numbers and tables, from the text and the files that people bring."""
