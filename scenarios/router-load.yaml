# What do frequent Serial Notifies cost a router? The publication points' delays spread 2,000 updates over about
# two seconds. The last two routers get a Cache Reset for every Serial Query, and so reload all VRPs each time.
# This follows figure 6 of the cc-pipe paper (see docs/paper.md). Needs Docker.
name: router-load
description: Router CPU at aggregation intervals from 10 ms to 1 s, and with reset queries in place of serial ones
rounds: 1
topology: {routes: 40000, deployment: 0.8, pubpoints: 1050}
churn: {updates: 2000, same_ca: 0, cross_ca: 0}
network:
  delay: {median: 1200ms, p99: 2800ms}
faults:
  - {target: {tier: rir}, delay: 10ms}
  - {target: {tier: nir}, delay: 10ms}
validators:
  - {name: every-10ms, aggregation_interval: 10ms}
  - {name: every-100ms, aggregation_interval: 100ms}
  - {name: every-1s, aggregation_interval: 1s}
routers:
  - kind: bird
  - kind: frr
  - {name: bird-reset, kind: bird, force_reset: true, validators: [every-1s]}
  - {name: frr-reset, kind: frr, force_reset: true, validators: [every-1s]}
expect:
  - validators.every-10ms.routers.frr.notifies > 10 * validators.every-1s.routers.frr.notifies
  - all(values(validators), .routers.bird.reset_queries == 0 && .routers.frr.reset_queries == 0)
  - validators.every-1s.routers.frr-reset.cpu_s > validators.every-1s.routers.frr.cpu_s
