# Figures 4 and 8 and table 1 of the cc-pipe paper, which it measured on the real RPKI of 2023 to 2025.
# The aggregation interval is the paper's 500 ms, multiplied by time_scale. docs/paper.md has the method.
name: paper-baseline
description: Latency and cost of each mode and order of fetches, on an RPKI shaped like today's (Docker)
repeats: 5
rounds: 1
strict: true
time_scale: 0.1
topology: {profile: real, routes: 30000, deployment: 0.57, pubpoints: 93}
churn: {updates: 500, scaled_from: 1240000}
network:
  delay: {median: 815ms, p99: 4s}
validators:
  - {name: routinator-like, mode: monolithic, traversal: stored-first, prefetch: false}
  - {name: routinator-like-pipelined, traversal: stored-first, prefetch: false, aggregation_interval: 50ms}
  - {name: routinator-like-naive, mode: naive, traversal: stored-first, prefetch: false}
  - {name: fort-like, mode: monolithic, traversal: depth-first, prefetch: false}
  - {name: fort-like-pipelined, traversal: depth-first, prefetch: false, aggregation_interval: 50ms}
  - {name: fort, kind: fort}
  - {name: rpki-client, kind: rpki-client}
  - {name: rpkilab, aggregation_interval: 50ms}
