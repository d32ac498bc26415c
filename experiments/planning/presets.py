"""Experiments: named lists of sweeps."""

import shlex
from dataclasses import dataclass, field

import yaml

from usea.shared.checks import unknown
from usea.shared.errors import UserError

from . import overrides
from .config import Composer
from .overrides import Override

KEYS = ("description", "include", "sweeps", "costly", "illustrations")


@dataclass
class Preset:
    """`costly` sweeps run only on request."""

    sweeps: list[dict[str, Override]] = field(default_factory=list)
    costly: list[dict[str, Override]] = field(default_factory=list)
    illustrations: bool = False


def load(composer: Composer, names: list[str], given: dict[str, Override]) -> Preset:
    """The sweeps of these experiments and of those that they include. The `given` overrides replace theirs."""
    preset = Preset()
    files = composer.files["experiment"]
    queue = list(map(str, names))
    for name in queue:
        if name not in files:
            raise UserError(unknown("experiment", name, files))
        try:
            content = dict(yaml.safe_load(files[name].read_bytes()))
            lines = {key: [shlex.split(_text(line)) for line in content.get(key, [])] for key in ("sweeps", "costly")}
            queue.extend(other for other in content.get("include", []) if other not in queue)
        except (yaml.YAMLError, TypeError, ValueError) as error:
            raise UserError(f"cannot read {files[name]}: {error}") from None
        for key in content.keys() - set(KEYS):
            raise UserError(f"{files[name]}: {unknown('key', key, KEYS)}")
        preset.sweeps += [overrides.parse(line) | given for line in lines["sweeps"]]
        preset.costly += [overrides.parse(line) | given for line in lines["costly"]]
        preset.illustrations |= bool(content.get("illustrations"))
    return preset


def _text(line: object) -> str:
    if not isinstance(line, str):
        raise TypeError(f"a sweep must be one line of overrides, got {line!r}")
    return line
