# An algorithm in any language, which talks through its standard input and output.
_target_: usea_baselines.program.solve
_version_: 1
command: null  # a line such as "Rscript mine.R", or a list of words
files: []  # files and folders that it reads, besides those in the command. An edit of any makes its runs stale
patience: 600  # seconds that it may take over one point
