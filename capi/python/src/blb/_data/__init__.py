"""From the user's columns, of any library, to the library's tables."""
