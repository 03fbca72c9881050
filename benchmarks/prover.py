"""The time to find a proof with no hints, beside the time to check it. Exits 1 past 2 s.

    python benchmarks/prover.py

The claims are those of the prover's own tests. Times are CPU seconds, with the solvers loaded.
"""

import json
import runpy
import statistics
import sys
import time
from pathlib import Path

from ivverify import Claim
from ivverify.checker.proofs.rules import check_proof
from ivverify.search.engine import Budget
from ivverify.search.prover.proofs import Proofs

TARGET = 2.0


def main() -> int:
    files = sorted((Path(__file__).parent.parent / "tests" / "prover").glob("*unhinted_claims.py"))
    claims = [x for f in files for x in runpy.run_path(str(f)).values() if isinstance(x, Claim)]
    Proofs(Budget()).evidence(next(claim for claim in claims if claim.id == "young"))
    times = []
    print(f"{'claim':28}{'find':>7}{'check':>7}{'ratio':>7}")
    for claim in claims:
        start = time.process_time()
        evidence = json.loads(json.dumps(Proofs(Budget()).evidence(claim)))
        found = time.process_time()
        check_proof(claim.statement, evidence["lemmas"], evidence["steps"])
        find, check = found - start, time.process_time() - found
        times.append(find)
        print(f"{claim.id:28}{find:7.2f}{check:7.2f}{find / check:7.1f}")
    print(f"{len(times)} claims: median {statistics.median(times):.2f} s, most {max(times):.2f} s")
    return int(max(times) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
