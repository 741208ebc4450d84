# The scenario "shootout" over rsync. OctoRPKI is left out, because version 1.4.4 copies an rsync module into its
# cache one directory too high, and then finds no manifest.
name: shootout-rsync
description: The shootout with RRDP down everywhere, so that every validator falls back to rsync (Docker)
rounds: 2
time_scale: 0.1
topology:
  routes: 600
  deployment: 0.8
  pubpoints: 12
churn:
  updates: 20
network:
  transports: [rrdp, rsync]
faults:
  - {down: true, transport: rrdp, rounds: [0, 1, 2]}
validators:
  - {name: pipelined, mode: pipelined}
  - {name: fort, kind: fort}
  - {name: rpki-client, kind: rpki-client}
expect:
  - all(values(validators), .status == "ok" && .missing == 0 && .unexpected == 0)
  - all(values(validators), .syncs.rsync.files > 0 && .syncs.rrdp.delta + .syncs.rrdp.snapshot == 0)
