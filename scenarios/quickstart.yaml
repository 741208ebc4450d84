name: quickstart
description: Five RIRs, NIRs and 50 publication points, three of them slow, under all three modes
rounds: 2
time_scale: 0.1
topology:
  profile: real
  aspas: 0
  routes: 10000
  deployment: 0.8
  pubpoints: 50
churn:
  updates: 200
network:
  # With its four round trips, a sync takes the paper's median of 815 ms.
  delay: {median: 615ms, p99: 3800ms}
  rtt: 50ms
  bandwidth: 500Mbit/s
faults:
  - target: {tier: delegated, count: 3}
    delay: 30s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
  - {name: naive, mode: naive}
expect:
  - validators.pipelined.latency_s.mean < validators.monolithic.latency_s.mean / 2
