# Figure 12 of the cc-pipe paper.
# The aggregation interval is the paper's 500 ms at this time scale. docs/paper.md has the method.
name: paper-slow-rirs
description: Zero to five slow RIRs among 200 points, for FORT and for workers that a fetch blocks (Docker)
repeats: 3
rounds: 1
strict: true
time_scale: 0.0125
topology: {profile: real, routes: 10000, deployment: 0.8, pubpoints: 200}
churn: {updates: 500, scaled_from: 1240000}
network: {delay: 815ms}
faults:
  - {target: {tier: rir, count: 1}, delay: 130s}
validators:
  - {name: routinator-like, mode: monolithic, traversal: stored-first, prefetch: false}
  - {name: routinator-like-pipelined, traversal: stored-first, prefetch: false, aggregation_interval: 6.25ms}
  - {name: fort, kind: fort, args: [--http.low-speed-limit=0]}  # At time_scale 1 it would give a slow point up.
sweep:
  faults.0.target.count: [0, 1, 3, 5]
