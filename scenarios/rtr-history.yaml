# A pipelined validator makes an RTR delta for each commit, some dozens a run here. So if it keeps only ten deltas,
# a router that asks two seconds late has to reload everything. Keeping the deltas of ten runs is enough, and so are
# ten deltas for a monolithic validator. This is section 4.3.2 of the cc-pipe paper (see docs/paper.md). Needs Docker.
name: rtr-history
description: A router that lags must reload everything if the validator keeps ten deltas, but not if it keeps ten runs
rounds: 2
topology: {routes: 2000, deployment: 1, pubpoints: most}
churn: {updates: 300}
network:
  delay: {delegated: {min: 100ms, max: 1500ms}, warm_only: true}
validators:
  - {name: ten-runs, aggregation_interval: 20ms, history: {runs: 10}}
  - {name: ten-deltas, aggregation_interval: 20ms, history: {deltas: 10}}
  - {name: monolithic, history: {deltas: 10}}
routers:
  - {name: lagging, kind: bird, lag: 2s}
  - {name: prompt, kind: bird, validators: [ten-deltas]}
expect:
  - validators.ten-deltas.routers.lagging.reset_queries > 0
  - validators.ten-deltas.routers.prompt.reset_queries == 0
  - validators.ten-runs.routers.lagging.reset_queries == 0
  - validators.monolithic.routers.lagging.reset_queries == 0
  - all(values(validators), .routers.lagging.wrong_routes == 0)
