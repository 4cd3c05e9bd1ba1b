"""One entry as text, in our notation or in another program's."""
