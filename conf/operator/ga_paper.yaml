# A reading that was inferred from the paper's published figures, and that no source confirms.
defaults: [ga, _self_]
distinct: true
