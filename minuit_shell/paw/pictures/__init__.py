"""What macros draw: a record of the pages, and its rendering with matplotlib."""
