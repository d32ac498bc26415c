"""Every tuned constant of USEA+, with its meaning.

Distances and steps are root mean squares over the coordinates, as shares of the box, unless a comment says otherwise.
n is the number of variables. Constants that only guard against rounding stay beside their formulas.
"""

from dataclasses import dataclass
from typing import NamedTuple

LOCAL_MOVES = ("newton", "gaussian", "jumps", "eda")
# What `without` can switch off.
SEARCH_PARTS = ("gauss_newton", "front", "global", "basins", "lines", "bandit", "probes", "trend", "zoom")
MODEL_PARTS = ("quadratic", "additive", "noise", "warp", "metric")
PARTS = (*LOCAL_MOVES, *SEARCH_PARTS, *MODEL_PARTS, "restarts")
RETIRED_PARTS = ("coordinates", "unevaluated")  # which `without` accepts, although USEA+ does not have them


class Prior(NamedTuple):
    """A normal distribution, within limits."""

    centre: float
    deviation: float
    least: float
    most: float


class Odds(NamedTuple):
    """How often a move is taken, against one other."""

    prior_gain: float  # what a step of it is expected to gain beforehand, over one of the others
    least: float
    most: float


class Probing(NamedTuple):
    share: float  # of the steps, while probes are due
    deviations: float  # of the noise, by which a probe's value should rise
    shortest: float  # the length below which the noise is not worth averaging out


@dataclass(frozen=True)
class Settings:
    without: frozenset[str] = frozenset()  # the `PARTS` that are switched off

    # The start, and restarts
    start_sizes: tuple[int, ...] = (6, 6, 8, 10)  # the least points in the start design, for n = 0, 1, 2 and more
    distinct: float = 0.03  # the distance between known points that each stand in for one of the start design
    patience: int = 40  # steps in which the best point does not move, before a restart
    constrained_patience: int = 14  # the same where constraints bind, since only a restart then leaves a basin
    patience_a_variable: int = 4  # further steps for each variable
    noisy_patience_a_variable: int = 12  # the same under noise, where more measurements still teach something
    still: float = 1e-5  # the largest shift in any coordinate at which the best point has not moved
    rough_stall: float = 0.25  # what a step counts towards a restart on a rough function, where it sharpens the trend
    no_gain: float = 1e-16  # a gain is none below this share of the way from the usual value to the best
    converged_after: int = 4  # the search has converged after this many steps without a gain, and n more
    near: float = 0.02  # the longest step of the global move that counts among those
    scouting_sigma: float = 0.15  # of steps around the only ordinary points, while all others are penalised

    # The local model's points and centre
    least_training: int = 100  # points that the model sees
    training_a_variable: int = 4  # it sees at least this many for each variable
    quadratic_margin: float = 1.15  # and this many for each term of a full quadratic
    most_for_quadratic: int = 260  # but no more than this for that reason
    noisy_training: int = 300  # points that it sees under noise
    final_steps: int = 40  # of a known budget, which go to the lowest point whatever the trend
    most_noise: float = 0.5  # the noise's deviation over that of the values, beyond which there is no trend
    zoom_points: int = 60  # that the model then sees, around the lowest
    zoom_points_a_variable: int = 3  # or this many for each variable. With fewer, any function may look like noise
    least_ranked: int = 11  # feasible points, before moves take them in the model's order under noise

    # The local models' kernel. Weights are in the order of `terms.TERMS`.
    start_weights: tuple[float, ...] = (1, 1, 0.1, 0.1, 0.1, 0.1, 1e-3)
    # A weight that reached 0 would never return. The first two terms carry the search direction, and may not fade.
    least_weights: tuple[float, ...] = (0.1, 0.03, 1e-10, 1e-10, 1e-10, 1e-10, 1e-15)
    largest_weight: float = 1e6
    largest_change: float = 10  # the factor by which a weight may change in one step
    early_fits: int = 10  # which all tune the weights, the warp and the metric
    tune_every: int = 4  # fits, after those
    seasoned: int = 500  # evaluations of a run. Each further such number makes tuning rarer
    noisy_refit_every: int = 2  # evaluations, in a seasoned noisy run, where one more changes a model little
    rival_every: int = 2  # tunings, between two comparisons with a kernel that is a full quadratic
    rival_rests: tuple[float, ...] = (1e-8, 1e-3, 1e-1)  # the weight of that kernel's other terms, in turn
    radial_length: float = 1.5  # of the Matérn term, in radii of the training points
    warp_powers: tuple[float, ...] = (-0.5, 0, 0.25, 0.5, 0.75)  # above 1, a power would hide noise among the best
    warp_offsets: tuple[float, ...] = (0.15, 0.6)  # quantiles of the values, one of which is added to them first

    # The value that a noisy problem's result is estimated to have
    averaged_points: int = 120  # around it, from which it is estimated
    averaged_lengths: tuple[float, ...] = (1.5, 0.2)  # of the Matérn term, in the kernels that are averaged
    averaged_cross_terms: tuple[float, ...] = (0.01, 1)  # weights of their full quadratic
    averaged_rests: tuple[float, ...] = (1e-5, 0.01, 10)  # weights of their terms that are no polynomials

    # The metric
    metric_points: float = 1.5  # for each variable, before it is learnt
    metric_rate_entries: int = 40  # it moves this over n² of the way to each new estimate
    metric_rates: tuple[float, float] = (0.05, 0.3)  # the least and the most of that share
    metric_floor: float = 1e-7  # its least curvature, as a share of the mean one
    metric_shrinkage: float = 1e-3  # of a covariance's mean variance, added for directions that the points lack
    ascent: float = 0.3  # the largest logarithm of its stretch in one step up the likelihood
    ascent_gain: float = 4.0  # a factor on that gradient, for each point a variable
    least_support: float = 0.5  # points for each of its n² entries, before it takes such steps. Below 1, shorter ones
    most_ascent_noise: float = 0.01  # over the values' deviation, beyond which the likelihood would follow ripples

    # Simulated constraints
    most_kernels: int = 8  # that their models have between them
    knees: tuple[float, ...] = (0.8, 0.4)  # quantiles of an output's sizes, beyond which its model may be logarithmic
    start_caution: float = 0.5  # standard deviations that a candidate keeps from each limit
    cautions: tuple[float, float] = (0.02, 5.0)  # the least and the most
    more_caution: float = 2.0  # a factor, after a Newton step that was not feasible
    less_caution: float = 0.6  # a factor, after one that was
    sure_deviations: float = 2.0  # from each limit, at which a noisy problem's result counts as safely feasible

    # Random steps
    candidates: int = 50  # that a random move offers
    largest_step: float = 0.3
    least_spacing: float = 0.1  # the shortest step, as a share of the spacing of the best points
    noise_deviations: float = 8.0  # by which a random step must be able to change the value
    largest_noise_step: float = 0.2  # the longest step that this rule may demand
    start_sigma: float = 0.15  # of the Gaussian move
    sigma_growth: float = 1.5  # a factor, after a success
    sigma_shrinking: float = 0.9  # a factor, after a failure
    gaussian_lead: float = 2.5  # in sigmas: how far downhill, by the model, its candidates may be centred
    jump_optimism: float = 0.7  # standard deviations that the ranking of jumps takes off each prediction
    jump_coordinates: int = 3  # the most that a jump is expected to move
    far_jump_chance: float = 0.5  # of a jump to anywhere along the axis
    far_jumps: tuple[float, float] = (0.04, 0.96)  # the range of such a shift, which wraps around
    least_jump_sigma: float = 0.02  # of the other jumps, whose size is log-uniform over one decade from here
    switch_optimism: float = 1.0  # as for jumps
    shake_decades: tuple[float, float] = (-2.0, -0.5)  # the range of the logarithm of a shake that goes with a switch
    branch_decades: tuple[float, float] = (-1.5, -0.3)  # the same for the variables that a switch makes active
    challenger_deviations: float = 2.0  # of optimism, by which a replicate picks the best point's challenger
    least_replicate_noise: float = 1.0  # the noise that it assumes at first, over the values' deviation
    probing_under_noise: Probing = Probing(share=0.7, deviations=12.0, shortest=0.0)
    probing_without_noise: Probing = Probing(share=0.5, deviations=20.0, shortest=0.003)
    settling: int = 25  # steps over which the centre must have moved less than a probe's length, before probes start
    longest_probe: float = 0.25

    # Searches along the axes
    lines_after: int = 10  # evaluations of a search, before it tests whether the function is additive
    lines_after_a_variable: float = 1.5  # further ones
    most_interaction: float = 1e-3  # between the variables, over the spread of the test's values
    line_depth_decades: tuple[float, float] = (-1.7, 0.3)  # of the gain that STEP aims for, in typical heights
    line_least_gain: float = 0.02  # that Brent's step must promise, as a share of a typical height on the log scale
    line_unimodal_points: int = 8  # on a line with one dip, after which Brent's step need promise nothing
    line_end_factor: float = 1.3  # on the root of the outermost point's height, for that of the line's end

    # How often jumps and lines are taken
    jump_odds: Odds = Odds(prior_gain=0.5, least=0.15, most=1.0)  # against each other local move
    line_odds: Odds = Odds(prior_gain=3.0, least=3.0, most=8.0)  # against all other moves, on an additive function
    recent_gains: int = 30  # steps, and n more. A step earns its share of their gains
    prior_earning: float = 0.15  # what the other local moves are taken to have earned in `prior_trials`
    earning_power: float = 1.5  # the odds are the ratio of the earnings a step, to this power

    # The Newton move
    start_radius: float = 0.15  # of its trust region
    radius_shrinking: float = 0.7  # a factor, at every step
    radius_growth: float = 2  # after a success, the radius is at least this many times that step
    newton_first: float = 0.4  # the chance that it goes first where constraints bind, which no other move can follow
    newton_first_on_lists: float = 0.75  # the same under a limit on a list, which random steps seldom keep
    constrained_reach: float = 2.0  # the half-width of its box under constraints, over the radius
    passes: int = 3  # of solving under constraints, and then correcting the quadratics to the full models
    constraints_a_variable: int = 2  # the nearest constraints that one pass heeds, for each variable
    least_constraints: int = 15  # that one pass heeds
    violation_penalty: float = 100.0  # in that subproblem, where a unit is what a function can change within the box

    # Lists and formulas
    steady_share: float = 0.7  # of the nearest points, which must have a list at one length for it to be modelled
    formula_draws: int = 6  # from the models of a formula's inputs, by which its own deviation is estimated

    # The model of a fit's residuals. Here and for its move, a distance is a length in the unit cube.
    series_lengths: tuple[float, ...] = (0.03, 0.1, 0.3, 1.0, 3.0, 30.0)  # from which it takes the most likely ℓ
    series_noises: tuple[float, ...] = (1e-13, 1e-7, 1e-5, 1e-3, 3e-2)  # and the most likely noise
    series_points_a_variable: int = 3  # that it sees
    series_points: int = 60  # or, up to this many, those for a full quadratic
    series_spare_points: int = 6  # and this many more

    # The Gauss-Newton move
    start_reach: float = 0.1  # of its trust region, and of the start design around a guess
    good_share: float = 0.7  # of the expected gain, above which the region grows
    poor_share: float = 0.1  # below which it shrinks
    reach_growth: float = 3.0  # a factor on a good step
    reach_shrinking: float = 0.5  # a factor
    fit_passes: int = 4  # of solving, and then linearising the residuals again
    fit_backtracks: int = 4  # tries at a step that the model expects to gain
    backtracking: float = 0.2  # a factor on its length, from one to the next
    fair_gain: float = 0.02  # of the sum of squares
    unmeasured: float = 0.9  # the share of a slope's prior deviation that is left, above which it is measured at once
    stale: float = 3.0  # times the reach over ℓ: the share above which it is measured when steps fail
    failures_before_geometry: int = 2  # steps in a row
    least_gain: float = 1e-7  # of the sum of squares, which a step must promise
    settled_reach: float = 3e-3  # at which the slopes are measured before the move counts as converged
    most_in_vain: int = 12  # steps without a fair gain, after which it counts as converged all the same
    most_in_vain_a_variable: int = 2  # further ones
    fit_patience: int = 3  # steps of the other moves after that, and n more, before a restart

    # Several objectives. Their unit is about the front's extent.
    front_training: int = 150  # points that the models see
    least_direction: float = 0.02  # each objective's least share in a step's direction
    augmentation: float = 0.05  # the weight of the objectives' sum, beside their Chebyshev distance
    reference_rooms: tuple[float, ...] = (
        0.1,
        0.1,
        3.0,
    )  # beyond the default reference, one at random: the front can widen
    front_first: float = 0.8  # the chance that the front's own move goes first
    front_optimisms: tuple[float, ...] = (0.0, 0.5, 1.5)  # standard deviations taken off its predictions, one at random
    front_candidates: int = 50  # in each of its rounds
    front_sigmas: tuple[float, ...] = (0.2, 0.1, 0.05)  # their largest steps, after the first
    front_parents: int = 8  # the best of a round, from which the next is made
    front_reach: float = 0.2  # of its polishing, on each axis
    front_iterations: int = 12  # of that
    front_tolerance: float = 1e-6  # the change of the gain at which that ends

    # How often the global move is taken
    base_odds: float = 6.0  # against all the local moves together
    few_variables: int = 6  # that matter. Beyond, the odds fall with the square of their number
    few_evaluations: int = 100  # beyond this budget, the odds fall with its cube
    ahead_a_variable: int = 12  # evaluations that are taken to be left where the budget is unknown
    converged_odds: float = 8.0  # a factor, once the local moves have converged
    binding_odds: float = 0.02  # a factor, where constraints bind
    least_odds: float = 0.25  # on a larger budget, below which it is never taken: a rare global step only disturbs
    gap_rank: int = 10  # a gain is measured against the gap from the best value to the one this many ranks behind
    prior_reward: float = 1.0  # what each side is taken to have earned beforehand
    prior_trials: float = 5.0  # and in how many trials
    memory: float = 0.98  # the factor by which rewards and trials fade at each evaluation

    # The global model. Its priors are for values of unit deviation, and all but the mean's are on logarithms.
    global_best: int = 30  # of the best points, which it sees
    global_others: int = 90  # points from all other ranks, which it sees
    global_failures: int = 50  # of the latest failures, which it sees
    failure_neighbours: int = 3  # a failure gets at least the worst value among this many neighbours
    retune_growth: float = 1.08  # of the archive, between two fits of the hyperparameters
    tuning_iterations: int = 10  # of L-BFGS in such a fit
    pull_back: float = 0.2  # the share of the way to the prior's centre from which it starts, so that no fit sticks
    apart: float = 0.05  # the distance of points that count as spread out
    typical: float = 0.35  # the quantile of the typical value, among points that are spread out
    skewed: float = 8.0  # the highest value over the typical one, beyond which logarithms are modelled
    length: float = 0.25  # the prior's typical length scale, over √n (Hvarfner et al., 2024)
    length_deviation: float = 1.0  # of its logarithm
    lengths: tuple[float, float] = (0.01, 100)  # the least and the most
    amplitude_prior: Prior = Prior(0.0, 1.5, -4.0, 6.0)
    noise_prior: Prior = Prior(-8.0, 3.0, -14.0, 0.0)
    noisy_noise_prior: Prior = Prior(-3.0, 2.0, -14.0, 0.5)  # for a problem that is said to be noisy
    mean_prior: Prior = Prior(0.0, 1.0, -5.0, 8.0)

    # The global move
    global_sample: int = 300  # candidates all over the box, and as many near good points
    global_starts: int = 3  # of descents, in each of those samples
    descent_iterations: int = 6  # of each descent
    offered: int = 40  # candidates, in case the best are repeats or likely to fail
    near_decades: tuple[float, float] = (-1.7, -0.3)  # the range of the logarithm of a near one's distance, in lengths
    favour: int = 4  # the power by which its good point's rank leans towards the best
    high: float = 0.8  # the quantile of the values that is the landscape's level. The best lies a "depth" below it
    worthwhile: float = 2e-3  # of the depth: the expected gain below which the best basin counts as known
    polish_chance: float = 0.3  # of taking a smaller gain all the same, until the search has converged
    worthwhile_before_final: float = 1e-2  # as `worthwhile`, where the last steps of a known budget will polish
    polishing_steps: int = 7  # those last steps
    polishing_steps_a_variable: float = 1.5  # and this many more for each variable
    polishing_variables: int = 8  # but for no more variables than this
    leaders: int = 3  # good points far from all better ones, which are considered for a step into another basin
    isolated: float = 0.3  # the distance from all better points beyond which more is no advantage
    isolation_power: float = 1.5  # of that distance, in a leader's promise
    lowness_power: float = 0.7  # of its value's lowness, in its promise
    leader_reach: float = 0.7  # of that distance: the longest step from a leader
    leader_sample: int = 60  # candidates around each leader
    gap_allowance: float = 0.2  # of the depth, added to a leader's gap to the best value

    # Penalties: values that a simulator returns in place of a failure
    cliff: float = 30  # the factor from one value to the next, both above the least, that alone marks a penalty
    ordinary: int = 3  # of the usual values must lie below a cliff. Lower down, a leap is the search's own progress
    cluster_gap: float = 4  # times the spread of the values on either side, by which a gap parts two clusters
    cluster_size: int = 3  # values in the upper one, at least
    flat: float = 1e-3  # of that gap: the spread within which the upper cluster is one constant

    def uses(self, part: str) -> bool:
        return part not in self.without


DEFAULTS = Settings()
