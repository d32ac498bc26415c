"""The result that users get, from a run or from its journal."""
