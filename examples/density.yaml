# How ties and the LP gap change with density, on random graphs.
sweeps:
  - family: gnp
    p: [0.2, 0.5, 0.8]
    n: [10, 15, 20]
    samples: 100
    seed: 1
