"""Our own fast versions of HEBO, Skopt and BOT. docs/fast-bo.md says what they share with the libraries."""
