# A reading that was inferred from the paper's published figures, and that its text contradicts.
defaults: [de, _self_]
donors: elite
