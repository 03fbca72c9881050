"""The estimators that the field compares against. Each chooses its own gains, and ignores L."""
