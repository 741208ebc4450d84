# The victim has no ROA, so routers accept a hijack of part of its block. In round 1 it publishes a ROA, while
# three unrelated publication points are slow. How soon do the routers drop the hijack? Needs Docker.
# This is section 6.5 of the cc-pipe paper (see docs/paper.md), with a twentieth of its delays.
name: hijack
description: A remedial ROA ends a hijack at BIRD and FRR, sooner with a pipelined validator
rounds: 1
time_scale: 0.05
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - {name: victim, resources: [10.1.0.0/16, AS64500]}
        - {name: slow-1, pubpoint: slow-1, resources: [10.11.0.0/16, AS64501], roas: ["10.11.0.0/16 => AS64501"]}
        - {name: slow-2, pubpoint: slow-2, resources: [10.12.0.0/16, AS64502], roas: ["10.12.0.0/16 => AS64502"]}
        - {name: slow-3, pubpoint: slow-3, resources: [10.13.0.0/16, AS64503], roas: ["10.13.0.0/16 => AS64503"]}
  announce:
    - {prefix: 10.1.0.0/16, origin: AS64500}
hijacks:
  - {prefix: 10.1.2.0/24, origin: AS64511}
changes:
  - {round: 1, ca: victim, add_roa: "10.1.0.0/16 => AS64500"}
network:
  delay: 815ms
faults:
  - {target: {pubpoint: slow-1}, delay: 130s}
  - {target: {pubpoint: slow-2}, delay: 190s}
  - {target: {pubpoint: slow-3}, delay: 250s}
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
routers:
  - kind: bird
  - kind: frr
expect:
  - 5 * validators.pipelined.routers.bird.mitigation_s.max <= validators.monolithic.routers.bird.mitigation_s.max
  - 5 * validators.pipelined.routers.frr.mitigation_s.max <= validators.monolithic.routers.frr.mitigation_s.max
  - all(values(validators), all(values(.routers), .reset_queries == 0))
