"""USEA+, this project's own optimiser. Internal: users import `USEAPlus` from `usea`.

`optimiser` has the loop and `search` one descent of it. They rest on three interfaces: the `Model` of `usea.models`,
the `Objective` of `objectives`, and the `Move` of `moves`.

Each tuned constant stands beside the code that uses it. Distances and steps are root mean squares over the coordinates,
as shares of the box, unless a comment says otherwise. n is the number of variables.
"""
