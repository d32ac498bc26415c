description: Figures 1 and 10, in one dimension
illustrations: true
