"""The saved form of each public object, and the names that old files use."""
