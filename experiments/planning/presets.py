"""Turn a command's overrides and its experiments into the sweeps to run.

An experiment is either a list of sweeps, or one of Hydra's own kind, which starts with `# @package _global_`.
"""

import shlex
from dataclasses import dataclass, field
from typing import Any

import yaml
from hydra.plugins.config_source import ConfigSource
from omegaconf import OmegaConf

from usea.shared.checks import unknown
from usea.shared.errors import UserError

from . import overrides
from .config import Composer
from .config_files import GROUPS, PRIMARY
from .overrides import Sweep

KEYS = ("description", "include", "sweeps", "costly", "illustrations")


@dataclass
class Preset:
    """All that a command asks to run."""

    sweeps: list[Sweep] = field(default_factory=list)
    costly: list[Sweep] = field(default_factory=list)  # which run only on request
    required: set[str] = field(default_factory=set)  # the keys that must have an effect on some job
    is_experiment: bool = False
    illustrations: bool = False


def load(composer: Composer, given: Sweep) -> Preset:
    """Return the sweeps of a command, whose `given` overrides replace those of any file."""
    given = dict(given)
    queue = [str(single.value()) for single in given.pop("experiment", []) if single.value() is not None]
    for_hydra = [singles[0] for key, singles in given.items() if key == "hydra.searchpath"]
    if not queue and composer.primary != PRIMARY:
        queue = list(filter(None, [composer.whole(for_hydra).hydra.runtime.choices.get("experiment")]))
    preset = Preset(required=set(given), is_experiment=bool(queue))

    def add(sweeps: list[Sweep], own: Sweep) -> None:
        sweeps.append(own | given)
        if not given.keys() & GROUPS:  # else the command may have replaced the algorithm that a key was meant for
            preset.required |= own.keys()

    if not queue:
        add(preset.sweeps, _sweeper_params(composer, given))
    for name in queue:
        if name not in (options := composer.options("experiment", given)):
            raise UserError(unknown("experiment", name, options))
        if (content := _list_of_sweeps(composer, name)) is None:
            composer.files.offer_members()
            chosen = {"experiment": [overrides.choice("experiment", name)]}
            add(preset.sweeps, _sweeper_params(composer, chosen | given) | chosen)
            continue
        for key, sweeps in [("sweeps", preset.sweeps), ("costly", preset.costly)]:
            for words in content[key]:
                add(sweeps, overrides.parse(words, composer.files))
        queue.extend(other for other in content["include"] if other not in queue)
        preset.illustrations |= bool(content.get("illustrations"))
    return preset


def _sweeper_params(composer: Composer, given: Sweep) -> Sweep:
    """Return the sweep that the config files state, under Hydra's key `hydra.sweeper.params`."""
    chosen = [singles[0] for key, singles in given.items() if key.startswith(("experiment", "hydra."))]
    if composer.primary == PRIMARY and not any(one.key_or_group.startswith(("exp", "hydra.sweeper")) for one in chosen):
        return {}
    chosen = [one for one in chosen if not one.key_or_group.startswith("hydra.launcher")]
    params = composer.whole(chosen).hydra.sweeper.get("params")
    with composer.files.explained():
        pairs: Any = OmegaConf.to_container(params, resolve=False) if params else {}
    return overrides.parse([f"{key}={value}" for key, value in pairs.items()], composer.files)


def _list_of_sweeps(composer: Composer, name: str) -> dict[str, Any] | None:
    """Read an experiment, with the words of each sweep. Return None for one of Hydra's own kind."""
    file = composer.files.by_group["experiment"].get(name)
    with composer.files.explained():
        text = file.read_text(encoding="utf-8-sig") if file else ""
    if not file or ConfigSource._get_header_dict(text)["package"] == "_global_":
        return None
    try:
        content = dict(yaml.safe_load(text))
        lines = {key: [shlex.split(_text(line)) for line in content.get(key, [])] for key in ("sweeps", "costly")}
        included = list(map(str, content.get("include", [])))
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise UserError(f"cannot read {file}: {error}") from None
    if strange := sorted(map(str, content.keys() - set(KEYS))):
        hint = "To set the keys of a sweep, start the file with the line: # @package _global_"
        raise UserError(f"{file}: {unknown('key', strange[0], KEYS)}. {hint}")
    return content | lines | {"include": included}


def _text(line: object) -> str:
    if not isinstance(line, str):
        raise TypeError(f"a sweep must be one line of overrides, got {line!r}")
    return line
