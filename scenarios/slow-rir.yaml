# An RIR's certificate covers all addresses, so even a pipelined validator holds back every update until a slow RIR
# has answered. A lock deadline lets the other RIRs' updates go ahead. This is section 6.4.2 of the cc-pipe paper
# (see docs/paper.md), scaled down.
#
# To run it at the paper's size and speed:
#   rpkilab run slow-rir --set topology.routes=full --set time_scale=1 \
#     --set churn.updates=1000 --set validators.deadline.lock_deadline=5s
name: slow-rir
description: Zero to five slow RIRs, with and without a lock deadline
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
  - target: {tier: rir, count: 1}
    delay: 130s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: deadline, mode: pipelined, lock_deadline: 500ms}
  - {name: monolithic, mode: monolithic}
expect:
  # With no deadline, nothing is committed before the slowest RIR has answered.
  # If some RIRs are slow but most updates belong to the others, the deadline cuts the median latency to a fifth.
  - >-
    validators.pipelined.latency_s.p50 >= floor_s.max &&
    (floor_s.p50 > floor_s.max / 10 || validators.deadline.latency_s.p50 <= validators.monolithic.latency_s.p50 / 5)
sweep:
  faults.0.target.count: [0, 1, 2, 3, 4, 5]
