"""Read the folders that IOHprofiler's and COCO's loggers write: index files, which point to files of records."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from usea.shared.types import Array
from usea.tables.decoding import program_text, read_bytes

from .curves import LOGGER, Curve
from .tables import MAX_BYTES

BBOB = """Sphere Ellipsoid Rastrigin BuecheRastrigin LinearSlope AttractiveSector StepEllipsoid Rosenbrock
    RosenbrockRotated EllipsoidRotated Discus BentCigar SharpRidge DifferentPowers RastriginRotated Weierstrass
    Schaffers10 Schaffers1000 GriewankRosenbrock Schwefel Gallagher101 Gallagher21 Katsuura
    LunacekBiRastrigin""".split()  # noqa: SIM905
OUR_SUITE = "usea"  # in the folders that we export


def read_ioh(index: Path) -> Iterator[Curve]:
    """Yield the runs of one IOHprofiler_*.json. Its BBOB values are distances above the optimum, as ours are."""
    try:
        content = json.loads(_text(index))
        if content["maximization"]:
            raise ValueError("its problem is maximised, and every comparison here minimises")
        number, problem = content["function_id"], content["function_name"]
        if content.get("suite") != OUR_SUITE and number >= 1 and BBOB[number - 1 : number] == [problem]:
            problem = f"BBOB-f{number:02}"
        for scenario in content["scenarios"]:
            blocks = _blocks(index.parent / scenario["path"], "raw_y", len(scenario["runs"]))
            for run, records in zip(scenario["runs"], blocks, strict=True):
                # The records have ten decimals and may lack the best one, which the index has in full.
                best = np.inf if run["best"]["y"] is None else run["best"]["y"]
                records = np.vstack([records, [run["best"]["evals"], best], [run["evals"], best]])
                records[:, 1] = np.where(records[:, 0] >= run["best"]["evals"], best, records[:, 1].clip(min=best))
                cell = content["algorithm"]["name"], problem, scenario["dimension"]
                yield Curve(str(index), *cell, str(run["instance"]), *_best_so_far(records), form=LOGGER)
    except (KeyError, TypeError, ValueError) as error:
        cause = f"it lacks the key {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"cannot read {index} as IOHprofiler's: {cause}") from None


def read_coco(index: Path) -> Iterator[Curve]:
    """Yield the runs of one .info file, in which a line of settings comes before each line of runs."""
    settings: dict[str, str] = {}
    try:
        for line in filter(None, map(str.strip, _text(index).splitlines())):
            if "funcId" in line and not line.startswith("%"):
                settings = {key: value.strip("'") for key, value in re.findall(r"(\w+) = ('[^']*'|[^,]*)", line)}
            elif not line.startswith("%"):
                yield from _coco_runs(index, settings, line)
        if not settings:
            raise ValueError("it has no line with a funcId")
    except (KeyError, ValueError) as error:
        cause = f"it lacks the setting {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"cannot read {index} as COCO's: {cause}") from None


def _coco_runs(index: Path, settings: dict[str, str], line: str) -> Iterator[Curve]:
    if settings.get("suite", "bbob") != "bbob":
        raise ValueError(f"its suite is {settings['suite']}, and only bbob is known here")
    file, runs = line.partition(",")[0], re.findall(r"(\d+):(\d+)\|", line)
    path = index.parent / file.replace("\\", "/")
    # One file has a record at each new target, and the other at set evaluations.
    files = [path, *filter(Path.exists, [path.with_suffix(".tdat")])]
    blocks = zip(*(_blocks(one, 2, len(runs)) for one in files), strict=True)
    cell = settings["algId"], f"BBOB-f{int(settings['funcId']):02}", int(settings["DIM"])
    for (instance, _), parts in zip(runs, blocks, strict=True):
        yield Curve(str(index), *cell, str(int(instance)), *_best_so_far(np.vstack(parts)), form=LOGGER)


def _blocks(path: Path, column: str | int, expected: int) -> list[Array]:
    """Return each run's records as rows of evaluation and value. A line of titles starts a run."""
    blocks: list[list[tuple[float, float]]] = []
    place = 0
    for number, line in enumerate(_text(path).splitlines(), 1):
        words = line.split()
        try:
            if words and not words[0][0].isdigit():
                place = words.index(column) if isinstance(column, str) else column
                blocks.append([])
            elif words:
                blocks[-1].append((float(words[0]), float(words[place])))
        except (IndexError, ValueError):
            raise ValueError(f"{path}, line {number}, is no record or header: {line[:60]!r}") from None
    blocks = [block for block in blocks if block]
    if len(blocks) != expected:
        raise ValueError(f"it lists {expected} runs, and {path} holds {len(blocks)}. Was its logger closed?")
    return list(map(np.array, blocks))


def _best_so_far(records: Array) -> tuple[Array, Array]:
    evaluations, values = records[np.argsort(records[:, 0], kind="stable")].T
    best = np.minimum.accumulate(np.where(np.isfinite(values), values, np.inf))
    last = np.append(evaluations[1:] != evaluations[:-1], True)
    return evaluations[last].astype(int), best[last]


def _text(path: Path) -> str:
    return program_text(read_bytes(path, MAX_BYTES))
