# An rpkilab scenario. Every field has a default, so delete what you do not need.
#   rpkilab check FILE    prints the plan and its size, or the line of a mistake
#   rpkilab run FILE      runs it, and exits with 1 if an expectation fails
# The manual's page on scenarios lists every field.
description: What do three slow publication points do to everyone else's updates?

# The same seed gives the same CAs, changes and delays.
seed: 1
# Validators first load everything. Then, in each round, CAs publish changes and each validator runs once.
rounds: 2
# Delays are multiplied by this, so 30s takes 3 s. Results are in measured seconds.
time_scale: 0.1

# The RPKI to generate: five RIRs, with NIRs and delegated CAs beneath them.
topology:
  routes: 5000       # the size of the routing table; "full" is 1.24 million
  deployment: 0.57   # the share of routes that have a ROA
  pubpoints: 30      # publication points, up to 10,000

churn:
  updates: 100       # VRPs that are added or withdrawn in each round

network:
  delay: {median: 815ms, p99: 4s}   # how long a publication point takes to answer
  transports: [rrdp]                # rrdp, rsync or both

# What goes wrong, and where. A fault holds in every round after the first load, unless it lists its rounds.
faults:
  - {target: {tier: delegated, count: 3}, delay: 30s}
  # - {target: {pubpoint: ripe}, down: true, rounds: [2]}
  # - {target: {ca: arin-online}, expired: crl}

# Each validator meets the same changes and faults, alone.
validators:
  - {name: pipelined, mode: pipelined}     # built in: sends an update as soon as that is safe
  - {name: monolithic, mode: monolithic}   # built in: waits for every publication point, as stock validators do
  # - {kind: rpki-client}                  # a stock validator, which needs Docker

# With this, the run fails if any validator's VRPs differ from the ground truth.
strict: true

# What else must hold. An expression can name any figure of result.json.
expect:
  - validators.pipelined.latency_s.mean < validators.monolithic.latency_s.mean

# To compare settings, sweep them. Repeats use further seeds, and give each mean its 95% interval.
# sweep: {faults.0.target.count: [1, 3, 9]}
# repeats: 3
