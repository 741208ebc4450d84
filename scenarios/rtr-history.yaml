# Section 4.3.2 of the cc-pipe paper. A pipelined run makes a delta of each commit, some dozens
# here, so a history of ten deltas no longer reaches back to a router that asks two seconds late.
# Ten runs do, and so do ten deltas of a monolithic validator. Needs Docker.
name: rtr-history
description: A router that lags needs reset queries behind an RTR history counted in deltas, and none behind one counted in runs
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
