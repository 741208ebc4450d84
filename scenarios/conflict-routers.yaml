# The scenario "conflict", with BIRD and FRR behind each validator. The customer's publication point is slower
# here, because BIRD waits a second before it revalidates routes. Needs Docker.
name: conflict-routers
description: The conflict scenario with real routers, which withdraw a good route behind the naive mode
rounds: 1
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: isp
          pubpoint: isp
          resources: [10.0.0.0/8, AS64500-AS64501]
          children:
            - name: customer
              pubpoint: customer
              resources: [10.1.0.0/16, AS64501]
        - name: bystander
          resources: [192.0.2.0/24, AS64510]
  announce:
    - {prefix: 10.1.0.0/16, origin: AS64501}
changes:
  - {round: 1, ca: isp, add_roa: "10.0.0.0/8 => AS64500"}
  - {round: 1, ca: customer, add_roa: "10.1.0.0/16 => AS64501"}
  - {round: 1, ca: bystander, add_roa: "192.0.2.0/24 => AS64510"}
faults:
  - target: {pubpoint: customer}
    delay: 4s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
  - {name: naive, mode: naive}
routers:
  - kind: bird
  - kind: frr
expect:
  - validators.naive.routers.bird.flaps == 1
  # FRR 8.4 does not restore a rejected route by itself, so the route stays withdrawn.
  - validators.naive.routers.frr.flaps + validators.naive.routers.frr.withdrawn == 1
  - all(values(validators.pipelined.routers), .flaps + .withdrawn == 0) && len(validators.pipelined.rounds[1].commits_s) > 1
  - all(values(validators.monolithic.routers), .flaps + .withdrawn == 0)
