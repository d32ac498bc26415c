# EDA/LS as the paper's column behaves. This reading was inferred from the published figures; no source confirms it.
# `edals` is the method as its authors describe it.
defaults: [edals, _self_]
survival: one-to-one
