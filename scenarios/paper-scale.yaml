# Figures 9 and 10 of the cc-pipe paper, with a twentieth of its routes and publication points.
# The aggregation interval is the paper's 500 ms, multiplied by time_scale. docs/paper.md has the method.
name: paper-scale
description: Latency of Routinator-like and FORT-like validators as deployment and publication points grow
repeats: 3
rounds: 1
time_scale: 0.02
topology: {profile: real, routes: 62000}
churn: {updates: 500}
network: {delay: 815ms}
validators:
  - {name: routinator-like, mode: monolithic, traversal: stored-first, prefetch: false}
  - {name: routinator-like-pipelined, traversal: stored-first, prefetch: false, aggregation_interval: 10ms}
  - {name: fort-like, mode: monolithic, traversal: depth-first, prefetch: false}
sweep:
  topology.deployment: [0.57, 1.0]
  topology.pubpoints: [93, 250, 500]
