"""Users' files: the table reader, the journal, warm starts and variable files. Internal."""
