# Figures 3 and 5 of the cc-pipe paper. An ISP covers its block just
# as its customer, whose publication point is slow, authorizes a route inside it.
# Whoever commits the ISP's ROA alone makes that route invalid for a while.
# The bystander's update conflicts with nothing, and need not wait.
name: conflict
description: A parent and its slow child change overlapping ROAs; only the naive mode makes a route flap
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
changes:
  - {round: 1, ca: isp, add_roa: "10.0.0.0/8 => AS64500"}
  - {round: 1, ca: customer, add_roa: "10.1.0.0/16 => AS64501"}
  - {round: 1, ca: bystander, add_roa: "192.0.2.0/24 => AS64510"}
faults:
  - target: {pubpoint: customer}
    delay: 2s
validators:
  - {name: pipelined, mode: pipelined}
  - {name: monolithic, mode: monolithic}
  - {name: naive, mode: naive}
expect:
  - validators.naive.transient_routes > 0
  # The bystander's update has a commit of its own, ahead of the rest.
  - validators.pipelined.transient_routes == 0 && len(validators.pipelined.rounds[1].commits_s) > 1
  - validators.monolithic.transient_routes == 0
