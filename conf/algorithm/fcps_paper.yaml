# FCPS-CoDE as the paper's column behaves. This reading was inferred from the published figures; no source confirms it.
defaults: [fcps, _self_]
candidates: 3  # M
stray: centre  # which flatters it wherever the optimum is the box's centre; `fcps` reflects, as CoDE does
