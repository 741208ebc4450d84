# Figure 12 of the cc-pipe paper: what slow publication points at the RIRs add to latency.
# The aggregation interval is the paper's 500 ms, multiplied by time_scale. docs/paper.md has the method.
name: paper-slow-rirs
description: Zero to five slow RIRs, for FORT and an imitation of Routinator (Docker)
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
  # Without this argument, FORT would give up on a slow point at a time_scale of 1.
  - {name: fort, kind: fort, args: [--http.low-speed-limit=0]}
sweep:
  faults.0.target.count: [0, 1, 3, 5]
