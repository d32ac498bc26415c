description: Every table and figure of the paper
include: [table1, table2, table3, sensitivity, ablation, runtime, illustrations]
