"""MATLAB scripts as data. Nothing is run: assignments are read, and arithmetic is done exactly."""

from ivverify.formats.mfile.script import Script, read_script

__all__ = ["Script", "read_script"]
