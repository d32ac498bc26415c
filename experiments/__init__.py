"""The benchmark harness. Its interface is the commands and the stored formats, not these modules."""
