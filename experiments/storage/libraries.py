"""Say which libraries, and which versions of them, an algorithm's results depend on."""

import functools
import hashlib
import importlib.metadata
import json
import platform
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

# The package behind each of our wrappers, by the wrapper's name in `usea_baselines`.
WRAPPED = {
    "ax.solve": "ax-platform",
    "bads.solve": "pybads",
    "baybe.solve": "baybe",
    "bot.solve": "bayesian-optimization",
    "botorch.solve": "botorch",
    "cobyqa.solve": "scipy",
    "ddmtolab.solve": "ddmtolab",
    "dycors.solve": "soogo",
    "fronts.egobox": "egobox",
    "fronts.nsga2": "pymoo",
    "hebo.solve": "hebo",
    "least_squares.dfols": "dfo-ls",
    "least_squares.scipy": "scipy",
    "lq_cma.solve": "cma",
    "nomad.solve": "pynomadbbo",
    "optuna.solve": "optuna",
    "pymoo.solve": "pymoo",
    "scipy.solve": "scipy",
    "skopt.solve": "scikit-optimize",
    "turbo.solve": "botorch",
}
# Further packages whose versions each trace records.
RECORDED = """usea numpy numba pyarrow scikit-learn xgboost xgboost-cpu torch ioh minionpy coco-experiment moocore
    optimagic spotpy neuralfoil gymnasium box2d optproblems bocode""".split()  # noqa: SIM905
EVERYONES = ("numpy", "usea")  # which no algorithm *is*, although all of them use these


def installed(others: Iterable[str] = ()) -> dict[str, str]:
    """Return the versions of Python, of the usual packages and of these others, as far as they are installed."""
    versions = {name: _version(name) for name in [*RECORDED, *WRAPPED.values(), *others]}
    return {"python": platform.python_version()} | {name: version for name, version in versions.items() if version}


def packages_of(modules: Iterable[str]) -> list[str]:
    """Return the installed packages that hold these top-level modules."""
    names = {package.lower() for module in modules for package in _packages().get(module, [])}
    return sorted(names - set(EVERYONES))


def versions_text(settings: Mapping[str, Any], packages: Mapping[str, str], header: Mapping[str, Any]) -> str:
    """Return a run's `Record.libraries`, from the versions that its trace or its sweep's record lists."""
    wrapped = WRAPPED.get(str(settings.get("_target_")).removeprefix("usea_baselines."))
    wanted = {wrapped, *header.get("libraries", [])}
    versions = {name.lower(): version for name, version in packages.items() if name.lower() in wanted}
    versions |= header.get("files", {})
    return json.dumps(versions, sort_keys=True) if versions else ""


def file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:6]


def edited_file(libraries: str) -> str | None:
    """Return a file that a run imported late, and that has been edited since."""
    files = {name: digest for name, digest in json.loads(libraries or "{}").items() if name.endswith(".py")}
    return next((name for name in files if Path(name).is_file() and file_digest(Path(name)) != files[name]), None)


@functools.cache
def _version(name: str) -> str | None:
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return None


@functools.cache
def _packages() -> Mapping[str, list[str]]:
    return importlib.metadata.packages_distributions()
