# The largest case of the cc-pipe paper, with every object signed, served over
# TLS and verified. docs/performance.md has what it needs and what it gives.
name: internet
description: Every route on the Internet covered, at 10,000 publication points
rounds: 2
time_scale: 1
topology:
  profile: real
  routes: full
  deployment: 1.0
  pubpoints: 10000
churn:
  updates: 1000
  new_cas: 0.003
  rollovers: 0.003
  moves: 0.003
network:
  # With its four round trips, a sync takes the paper's median of 815 ms.
  delay: {median: 615ms, p99: 3800ms}
  rtt: 50ms
  bandwidth: 500Mbit/s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
expect:
  - validators.pipelined.latency_s.mean < 0.8 * validators.monolithic.latency_s.mean
