# Section 6.4.2 of the cc-pipe paper, on its baseline. A trust anchor locks all
# address space, so one slow RIR holds back every pipelined update. A lock
# deadline lets the other RIRs' updates through.
#
# At the paper's size and speed:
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
  # With its four round trips, a sync takes the paper's median of 815 ms.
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
  # Where some RIRs are slow and most updates are not theirs, the deadline frees those.
  - >-
    validators.pipelined.latency_s.p50 >= floor_s.max &&
    (floor_s.p50 > floor_s.max / 10 || validators.deadline.latency_s.p50 <= validators.monolithic.latency_s.p50 / 5)
sweep:
  faults.0.target.count: [0, 1, 2, 3, 4, 5]
