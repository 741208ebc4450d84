# Figure 6 of the cc-pipe paper (see docs/paper.md): what a burst of 1,000 updates a second costs a router, at
# four aggregation intervals. The CAs publish about 5,000 updates before a validator's first run. The publication
# points answer at different times, which spreads the updates over five seconds of that run. Needs Docker.
#
# - Nearly every CA is at a delegated point, because the updates at an RIR's point would all arrive at once.
# - The refresh is longer than the slowest answer, with time to spare on a busy host, so one run fetches everything.
#   That run must be much longer than any interval, because the end of a run commits without waiting.
# - Every route starts valid. FRR does not reliably restore a route, so it would do less work than BIRD.
name: paper-router-load
description: Notifies, router CPU and latency at 1,000 updates a second, with aggregation intervals from 10 ms to 1 s
repeats: 3
topology: {profile: basic, routes: 20000, deployment: 1, pubpoints: most}
live: {duration: 2400ms, updates_per_hour: 8300000, publish_interval: 300ms, refresh: 7s}
network:
  delay: {delegated: {min: 100ms, max: 5100ms}, warm_only: true}
validators:
  - {name: every-10ms, aggregation_interval: 10ms}
  - {name: every-100ms, aggregation_interval: 100ms}
  - {name: every-500ms, aggregation_interval: 500ms}
  - {name: every-1s, aggregation_interval: 1s}
routers:
  - kind: frr
  - kind: bird
expect:
  - all(values(validators), all(values(.routers), .updates_per_s > 800 && .updates_per_s < 1250))
  - all(values(validators), all(values(.routers), .updating_s > 4 && .reset_queries == 0))
  # There is about one commit in each interval, for a little over five seconds.
  - 250 <= validators.every-10ms.routers.frr.notifies <= 650
  - 40 <= validators.every-100ms.routers.frr.notifies <= 65
  - 9 <= validators.every-500ms.routers.frr.notifies <= 15
  - 5 <= validators.every-1s.routers.frr.notifies <= 9
