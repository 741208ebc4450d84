# What do a few slow publication points do to everyone else's updates? This is section 6.4 of the cc-pipe paper
# (see docs/paper.md), scaled down.
#
# To run it at the paper's size and speed:
#   rpkilab run slow-pubpoints --set topology.routes=full --set time_scale=1 --set churn.updates=1000
name: slow-pubpoints
description: Zero to twenty slow publication points among 200
rounds: 1
time_scale: 0.05
topology:
  profile: real
  routes: 10000
  deployment: 0.8
  pubpoints: 200
churn:
  updates: 500
network:
  # This delay and four round trips add up to 815 ms, the median time of a sync in the cc-pipe paper.
  delay: 615ms
  rtt: 50ms
  bandwidth: 500Mbit/s
faults:
  - target: {tier: non-rir, count: 20}
    delay: 130s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
expect:
  # Pipelining is five times as fast, unless no point is slow and the monolithic validator hardly waits.
  - validators.monolithic.blocking_s.mean < 2 || validators.pipelined.latency_s.mean <= validators.monolithic.latency_s.mean / 5
sweep:
  faults.0.target.count: [0, 5, 10, 15, 20]
