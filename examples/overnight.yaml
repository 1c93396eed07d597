# For a cluster: 6.7 billion permutations and a billion graphs. Try --dry-run first.
sweeps:
  - family: permutations
    n: 4..13
  - family: graphs
    n: 4..11
  - family: [permutations, graphs]
    n: [20, 40, 60, 80]
    max_omega: [3, 4, 5]
    samples: 2000
