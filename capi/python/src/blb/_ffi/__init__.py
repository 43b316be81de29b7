"""The library behind ctypes, and the arguments and settings that it takes."""
