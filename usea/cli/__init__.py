"""The command `usea-minimize`: its arguments, its config files and what it prints. Internal."""
