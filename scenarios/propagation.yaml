# How long until my ROA reaches a router? An update first waits for the validator's next
# run, so the refresh decides most of it. Each refresh has a time scale of its own, at which
# a run's CPU time is a small part of it.
name: propagation
description: From publication to router, at a refresh of 1, 10 and 60 minutes, with and without slow points
topology: {routes: 5000, pubpoints: 50}
network:
  # With its four round trips, a sync takes the paper's median of 815 ms.
  delay: {median: 615ms, p99: 3800ms}
  rtt: 50ms
  bandwidth: 500Mbit/s
faults:
  - {target: {tier: non-rir}, delay: 130s}
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
sweep:
  live.refresh, live.duration, live.updates_per_hour, time_scale:
    - [1m, 9m, 2400, 0.02]
    - [10m, 40m, 540, 0.005]
    - [60m, 2h, 180, 0.0018]
  faults.0.target.count: [0, 5]
