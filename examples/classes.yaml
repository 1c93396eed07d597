# Which graph class is hardest for Greedy Edmonds? Exhaustive, beside the exact extremal values.
sweeps:
  - family: [cographs, permutations, graphs]
    n: 4..9
extremal:
  - n: 4..20
    omega: 3..6
