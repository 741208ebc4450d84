# Figures 9 and 10 of the cc-pipe paper (see docs/paper.md), at full size. "rpkilab check scale" estimates the time
# and memory that it needs. If you stop the run, --resume continues it.
name: scale
description: Deployment from 0.57 to 1.0, by 93 to 10,000 publication points, on the full table
rounds: 1
topology:
  profile: real
  routes: full
churn:
  updates: 1000
  new_cas: 0.003
  rollovers: 0.003
  moves: 0.003
network:
  # This delay and four round trips add up to 815 ms, the median time of a sync in the cc-pipe paper.
  delay: {median: 615ms, p99: 3800ms}
  rtt: 50ms
  bandwidth: 500Mbit/s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
expect:
  - validators.pipelined.latency_s.mean < 0.8 * validators.monolithic.latency_s.mean
sweep:
  topology.deployment: [0.57, 0.7, 0.85, 1.0]
  topology.pubpoints: [93, 1000, 5000, 10000]
