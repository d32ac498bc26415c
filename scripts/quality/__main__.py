"""Check the claims about the optimisers' quality: python -m scripts.quality [WORD ...] [--first-seed N]"""

import argparse
import sys

from . import fast_models, goals, landscapes  # noqa: F401 (which add their claims)
from .claims import CLAIMS, FALSE_ALARM


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="check only the claims with one of these in the name")
    parser.add_argument("--first-seed", type=int, default=1001, help="by default the seeds for tuning")
    arguments = parser.parse_args()
    claims = [claim for claim in CLAIMS if any(word in claim.name for word in arguments.words or [""])]
    if not claims:
        parser.error("no claim has such a name")

    rejected = 0
    for claim in claims:
        p, found = claim.test(range(arguments.first_seed, arguments.first_seed + claim.seeds))
        rejected += p < FALSE_ALARM
        print(f"{'REJECTED' if p < FALSE_ALARM else 'ok':8} {claim.name}: {found} (p = {p:.2g})", flush=True)
    risk = FALSE_ALARM * len(claims)
    print(f"{rejected} of {len(claims)} rejected. If all are true, at most {risk:.1%} of such checks reject any.")
    sys.exit(bool(rejected))


main()
