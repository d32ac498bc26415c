"""The suites `applied_train` and `applied_test`: other people's engineering models, measured tables and tuning tasks.

They come from the package `bocode`. `models` builds them, and `suites` has the rules that choose, split and score them.
"""
