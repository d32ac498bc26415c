"""`python run.py …` is the `usea` command. `scripts/run …` sets it up first."""

try:
    from usea_experiments.commands.sweep import main
except ModuleNotFoundError as error:
    raise SystemExit(
        f"This Python has no module {error.name}. Use scripts/run with the same arguments, which sets everything up, "
        "or install USEA with: pip install -e ."
    ) from None

if __name__ == "__main__":
    main()
