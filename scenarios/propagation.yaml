# How long until my ROA reaches a router? An update first waits for the validator's next run, so the refresh
# decides most of the answer. Each refresh is swept with a time scale of its own, chosen so that a run's CPU time
# stays a small part of the refresh.
name: propagation
description: From publication to router, at a refresh of 1, 10 and 60 minutes, with and without slow publication points
topology: {routes: 5000, pubpoints: 50}
network:
  # This delay and four round trips add up to 815 ms, the median time of a sync in the cc-pipe paper.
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
