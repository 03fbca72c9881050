"""The five bundled papers: `zhang/zhang.iv` and so on. Each section can be imported as a module."""

import sys

from ivverify.language.paper.sections import SectionFinder

if __name__ == "ivverify.theorems":  # `verify` also runs this file, under a private name
    sys.meta_path.append(SectionFinder(__name__))
