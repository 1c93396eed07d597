# This repeats the study: cliquegap run study.yaml --out DIR
sweeps:
- name: sweep
  family: graphs
  hereditary: false
  repeats: 1
  n:
  - 5
  seed: 0
  bipartite: false
  exact: auto
  time_limit: 30.0
  by: triangles
  minimal: false
  max_matches: 100000
  claim: 4*lp<=5*optimum
