# The largest case of the cc-pipe paper (see docs/paper.md), with every object signed, served over TLS and
# verified. docs/performance.md has the time and memory that it needs, and its results.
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
  # This delay and four round trips add up to 815 ms, the median time of a sync in the cc-pipe paper.
  delay: {median: 615ms, p99: 3800ms}
  rtt: 50ms
  bandwidth: 500Mbit/s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
expect:
  - validators.pipelined.latency_s.mean < 0.8 * validators.monolithic.latency_s.mean
