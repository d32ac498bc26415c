"""A method for `scipy.optimize.minimize`."""

import inspect
import numbers
import re
import warnings
import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from usea.driving.methods import METHODS
from usea.driving.minimize import minimize
from usea.driving.stopping import Ending
from usea.shared.checks import InputWarning
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.cheap.region import Region
from usea.space.parsing import parse_space

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

STOPPED_BY_CALLBACK = 99
BUDGET_NAMES = ("budget", "maxfev", "maxfun", "maxiter")  # one iteration is one evaluation
SCIPYS_OWN = re.compile(r"jac|hessp?|\w*tol")  # which its global optimisers pass to every method


def scipy_method(
    fun: Callable[..., Any],
    x0: Array,
    args: tuple[Any, ...] = (),
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    disp: bool = False,
    **options: Any,
) -> "OptimizeResult":
    """Pass this as `method` to `scipy.optimize.minimize`, with finite `bounds`.

    >>> from scipy.optimize import minimize
    >>> settings = {"method": scipy_method, "bounds": [(-5, 5)] * 2, "options": {"maxfev": 40, "seed": 1}}
    >>> found = minimize(lambda x: (x**2).sum(), [2, 3], **settings)
    >>> found.nfev, found.fun < 1e-3
    (40, True)

    `x0` is evaluated first, after being moved inside the bounds and the `constraints`. Those are taken to be cheap: no
    evaluated point breaks one. `options` has the budget as `maxfev`, and any other argument of `usea.minimize`, such as
    `seed`, `journal` or `workers`. Derivatives and tolerances are ignored, with a warning. A `seed` is mixed with
    `x0`, so that the hops of `basinhopping` differ. A journal serves one call.
    """
    if bounds is None:
        raise ValueError("USEA searches a box, so it needs finite bounds for every variable")
    if hasattr(bounds, "lb"):
        bounds = np.column_stack([np.broadcast_to(side, np.shape(x0)) for side in (bounds.lb, bounds.ub)])
    budgets = [value for name in BUDGET_NAMES if (value := options.pop(name, None)) not in (None, np.inf)]
    if budgets:
        options["budget"] = int(min(budgets)) if isinstance(min(budgets), float) else min(budgets)
    known = {name for taker in (minimize, *METHODS.values()) for name in inspect.signature(taker).parameters}
    scipys = [name for name in options if name not in known and (options[name] is None or SCIPYS_OWN.fullmatch(name))]
    if unused := [name for name in scipys if options.pop(name) is not None]:
        warnings.warn(f"USEA does not use {' and '.join(unused)}; the budget ends a run", InputWarning, stacklevel=3)

    space = parse_space(bounds, options.pop("integrality", None), options.pop("names", None))
    x0 = np.array(x0, float, ndmin=2)
    if x0.shape[1] != len(space.names):
        raise ValueError(f"x0 has {x0.shape[1]} values and bounds {len(space.names)}")
    if isinstance(options.get("seed"), numbers.Integral):  # or each hop of basinhopping would repeat the start design
        options["seed"] = zlib.crc32(x0.tobytes(), int(options["seed"]) % 2**32)
    region = Region.parse(space, constraints, hints=space.nearest(x0))
    options.setdefault("progress", disp)
    start = _start(x0, space, region)
    result = minimize(fun, space, args=args, constraints=region, x0=start, callback=_adapted(callback), **options)
    if start is not None and options.get("journal") and not (result.history_x == start).all(axis=1).any():
        message = "the journal's budget was spent before x0 was tried, so this is the result of an earlier call"
        warnings.warn(f"{message}. Give each call a journal of its own", InputWarning, stacklevel=3)
    result.update(nit=result.nfev)
    if result.status == Ending.CALLBACK:  # as scipy reports it
        result.update(success=False, status=STOPPED_BY_CALLBACK)
    return result


def _start(x0: Array, space: Space, region: Region | None) -> Array | None:
    """Move the start inside the bounds and the constraints, since scipy's methods take one outside them."""
    x0 = space.nearest(x0)
    if region is None or region.contains(x0, tolerance=0.0)[0]:
        return x0
    repaired = region.repair(space.to_unit(x0), np.random.default_rng(0))
    return space.from_unit(repaired) if len(repaired) else None


def _adapted(callback: Callable[..., Any] | None) -> Callable[["OptimizeResult"], Any] | None:
    """Wrap a callback as scipy would call it: with the result if its one parameter is `intermediate_result`, and else
    with the point.
    """
    if callback is None:
        return None
    if list(inspect.signature(callback).parameters) == ["intermediate_result"]:
        return lambda result: callback(intermediate_result=result)
    return lambda result: callback(result.x)
