"""What macros draw. Commands record calls to painters, which run only when a file is written."""
