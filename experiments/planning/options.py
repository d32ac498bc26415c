"""Read how a plan is to be run, from our own keys and from those of Hydra that mean the same."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from usea.numerics.threads import usable_cores
from usea.shared.checks import check_choice, check_count, check_flag, check_range, require
from usea.shared.errors import UserError

from . import limits, overrides
from .config import OTHER_LAUNCHERS, Composer
from .config_files import PRIMARY
from .explaining import explained
from .overrides import Sweep

# Hydra's settings for which a sweep has no use, each with the values that ask for nothing.
# A sweep keeps one trace a run, and no folder or log for each job.
UNUSED: dict[str, Any] = {
    "callbacks": [{}],
    "job.chdir": [None, False],
    "job.env_set": [{}],
    "output_subdir": [".hydra", None],
    "sweep.subdir": ["${hydra.job.num}"],
    "sweeper._target_": ["hydra._internal.core_plugins.basic_sweeper.BasicSweeper"],
    "sweeper.max_batch_size": [None],
    "verbose": [False],
    "launcher.backend": [None, "loky", "multiprocessing"],
    "launcher.prefer": [None, "processes"],
    "launcher.require": [None],
    "launcher.timeout": [None],
}
USUAL_FOLDERS = ("${output}", "outputs/${now:%Y-%m-%d}/${now:%H-%M-%S}", "multirun/${now:%Y-%m-%d}/${now:%H-%M-%S}")


@dataclass(frozen=True)
class Options:
    """These say how a plan is run. None of them changes a result."""

    output: Path
    n_jobs: int
    timeout: float | None
    dry_run: bool
    costly: bool
    use_summaries: bool
    backend: dict[str, Any]


def read_options(composer: Composer, sweeps: list[Sweep], given: Sweep, multirun: bool) -> Options:
    """Return the options of a command's sweeps, which all its experiments must share."""
    firsts = {str(sweep.get("experiment")): sweep for sweep in reversed(sweeps or [given])}
    first, *others = (_options(composer, sweep, given, multirun) for sweep in firsts.values())
    for other in others:
        if different := [key for key, value in vars(other).items() if value != getattr(first, key)]:
            raise UserError(f"these experiments differ in {different[0]}; set it in the command, or run them apart")
    return first


def _options(composer: Composer, sweep: Sweep, given: Sweep, multirun: bool) -> Options:
    job = composer.compose(next(overrides.jobs(sweep)))
    settings = dict(job.settings)
    if composer.primary != PRIMARY or any(key.startswith(("hydra", "experiment")) for key in sweep):
        whole = composer.whole([one for one in job.applied if one.key_or_group.startswith(("hydra", "experiment"))])
        with composer.files.explained():
            for_hydra = _from_hydra(whole, settings, given, multirun or overrides.count_jobs(sweep) > 1)
        for key, (value, its_key) in for_hydra.items():
            if key in given and its_key in given and settings[key] != value:
                raise UserError(f"{key} and {its_key} mean the same, so give only one of them")
            if key not in given:
                settings[key] = value
    n_jobs, backend = settings["n_jobs"], settings["backend"]
    if n_jobs is None or (isinstance(n_jobs, int) and n_jobs < 0):  # as in joblib, -2 leaves one core free
        n_jobs = max(usable_cores() + 1 + (n_jobs or -1), 1)
    with explained():
        check_count("n_jobs", n_jobs, 1, limits.MAX_WORKERS)
        for flag in ("dry_run", "costly", "use_summaries"):
            check_flag(flag, settings[flag])
        if settings["timeout"] is not None:
            check_range("timeout", settings["timeout"], 0.001, 1e9)
        if settings["output"] in (None, ""):
            raise ValueError("output must name a folder")
        check_choice("backend.name", backend.get("name"), ["local", "dask"])
        if backend["name"] == "dask":
            check_count("backend.jobs", backend["jobs"])
            if backend["address"] and backend["cluster"]:
                raise ValueError("set backend.address or backend.cluster, not both")
            require("distributed", "dask")
    as_given = {key: settings[key] for key in ("timeout", "dry_run", "costly", "use_summaries")}
    return Options(Path(str(settings["output"])).expanduser(), n_jobs, backend=backend, **as_given)


def _from_hydra(whole: DictConfig, settings: dict[str, Any], given: Sweep, multirun: bool) -> dict[str, Any]:
    """Return those of our options that Hydra's keys set, each with its value and that key."""
    raw: Any = OmegaConf.to_container(whole.hydra)
    for key, harmless in UNUSED.items():
        parent, _, leaf = key.rpartition(".")
        if raw.get(parent, raw).get(leaf) not in harmless:
            raise UserError(f"hydra.{key} has no use in a sweep of USEA; leave it out")
    if not raw["launcher"]["_target_"].endswith((".BasicLauncher", ".JoblibLauncher")):
        raise UserError(OTHER_LAUNCHERS)
    OmegaConf.set_struct(whole, False)
    whole.update(settings)  # which a folder's name may read, as in out/${dim}
    written = {key: f"{key}={','.join(one.get_value_element_as_str() for one in ones)}" for key, ones in given.items()}
    ours = [text for key, text in written.items() if not key.startswith("hydra")]
    whole.hydra.job.override_dirname = ",".join(sorted(ours))
    HydraConfig.instance().set_config(whole)
    found = {}
    kinds = ["sweep", "run"] if multirun or raw["mode"] == RunMode.MULTIRUN else ["run", "sweep"]
    if changed := [kind for kind in kinds if raw[kind]["dir"] not in USUAL_FOLDERS]:
        kind = min(changed, key=lambda kind: f"hydra.{kind}.dir" not in given)  # the command goes before a file
        found["output"] = whole.hydra[kind].dir, f"hydra.{kind}.dir"
    if "n_jobs" in raw["launcher"] and (whole.hydra.launcher.n_jobs != -1 or "hydra.launcher.n_jobs" in given):
        found["n_jobs"] = whole.hydra.launcher.n_jobs, "hydra.launcher.n_jobs"
    return found
