# Section 6.5 of the cc-pipe paper. A prefix with no ROA is hijacked, and its holder publishes a ROA in round 1.
# The aggregation interval is the paper's 500 ms, multiplied by time_scale. docs/paper.md has the method.
name: paper-hijack
description: Time until FRR drops a hijack, among 200 publication points of which none is slow (Docker)
repeats: 3
rounds: 1
time_scale: 0.1
topology:
  profile: real
  routes: 10000
  deployment: 0.8
  pubpoints: 200
  announce:
    - {prefix: "2001:db8::/32", origin: AS64500}
# There are no other updates. FRR does not restore a route by itself, and a round that needs a reload has no times.
churn: {updates: 0}
network: {delay: 815ms}
hijacks:
  - {prefix: "2001:db8:1::/48", origin: AS64511}
changes:
  - {round: 1, ca: ripe-members, add_roa: "2001:db8::/32 => AS64500"}
validators:
  - {name: routinator-like, mode: monolithic, traversal: stored-first, prefetch: false}
  - {name: routinator-like-pipelined, traversal: stored-first, prefetch: false, aggregation_interval: 50ms}
routers:
  - kind: frr
expect:
  - all(values(validators), .routers.frr.mitigation_s.max > 0)
