"""Source files that evaluate the functions with no library."""
