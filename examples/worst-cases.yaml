# Past enumeration: repeatable searches on a grid of objectives, and the paper's tight family.
searches:
  - family: permutations
    n: 16
    omega: 4
    objective: [edmonds-worst, greedy-worst]
    method: auto
    evaluations: 5000000
sweeps:
  - family: tight
    n: 9..24
