"""The words by which people and programs say how an evaluation went."""

GOOD = {"", "ok", "success", "succeeded", "successful", "complete", "completed", "done", "finished", "converged"}
GOOD |= {"pass", "passed", "valid", "true", "yes", "y", "infeasible", "feasible", "repeat", "outside"}
BAD = {"failed", "fail", "failure", "error", "crashed", "crash", "timeout", "timed out", "aborted", "killed"}
BAD |= {"diverged", "not converged", "invalid", "pruned", "false", "no", "n"}
WAITING = {"pending", "running", "waiting", "queued"}
GIVEN_UP = {"cancelled", "canceled", "skipped"}
UNFINISHED = WAITING | GIVEN_UP | {"check", "outage", "retried", "stale"}
