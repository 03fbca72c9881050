"""Which files belong to one paper."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from ivverify.language.claims import Claim
from ivverify.results import Paper

_YEAR = re.compile(r"\b(19|20)\d\d\b")


def joined(
    own: Mapping[Path, Paper], claims: Mapping[Path, Sequence[Claim]], names: Mapping[Path, str]
) -> dict[Path, Paper]:
    """Each file's paper, given the one that it would be on its own and its portable name.

    Files whose ids all start with one `prefix/` are one paper. So are the other files of a
    folder, unless two of them cite different works. A title counts as a citation if it has a year.
    """
    groups: dict[str | Path, list[Path]] = {}
    for path, found in claims.items():
        prefixes = {claim.id.split("/")[0] if "/" in claim.id else "" for claim in found}
        prefix = prefixes.pop() if len(prefixes) == 1 else ""
        if found:
            groups.setdefault(prefix or path.parent, []).append(path)
    papers = dict(own)
    for key, paths in groups.items():
        distinct = list(dict.fromkeys(own[path] for path in paths))
        titles = list(dict.fromkeys(paper.citation for paper in distinct if paper.citation))
        citations = [title for title in titles if _YEAR.search(title)]
        if len(distinct) == 1 or (isinstance(key, Path) and len(citations) > 1):
            continue
        folder = PurePosixPath(names.get(paths[0], "")).parent.name
        name = key if isinstance(key, str) else folder or distinct[0].name
        declared = (paper.citation for paper in distinct if paper.name == key)
        citation = next(filter(None, [*declared, *citations]), "; ".join(titles))
        papers.update(dict.fromkeys(paths, Paper(name, citation)))
    return papers
