"""Paper files: a whole paper in one text file. See docs/paper-files.md."""

from ivverify.language.paper.loading import heading, load

__all__ = ["heading", "load"]
