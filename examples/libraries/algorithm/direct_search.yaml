# Direct search in random subspaces. It knows no bounds, so its points are moved into the box. pip install directsearch
_target_: directsearch.solve_subspace_directsearch
_display_name_: Direct search
f: ${run:fun}
x0: ${run:x0}
maxevals: ${run:budget}
