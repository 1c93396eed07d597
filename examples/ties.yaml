# The published algorithms under every tie-break, on all graphs. docs/algorithms.md has the results.
sweeps:
  - name: pivots
    family: graphs
    n: 1..9
    ties: all
    solvers: [greedy, edmonds, cgw, lp-pivot, lp-random-pivot, stc-pivot, stc-random-pivot]
  - name: wedges
    family: graphs
    n: 1..8
    time_limit: 3000 # the densest graphs have very many orders of wedges
    ties: all
    solvers: [match-flip-pivot, match-flip-random-pivot]
