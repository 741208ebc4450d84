# Stock validators and the built-in one fetch the same RPKI, and are compared for speed and correctness.
# The first run builds an image for each stock validator, which takes a few minutes.
name: shootout
description: FORT, rpki-client, OctoRPKI and the built-in validator on the same RPKI, over RRDP deltas (Docker)
rounds: 2
time_scale: 0.1
topology:
  routes: 3000
  deployment: 0.8
  pubpoints: 20
churn:
  updates: 50
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
  - {name: fort, kind: fort}
  - {name: rpki-client, kind: rpki-client}
  - {name: octorpki, kind: octorpki}
expect:
  - all(values(validators), .status == "ok" && .missing == 0 && .unexpected == 0)
