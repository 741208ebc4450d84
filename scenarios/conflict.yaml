# An ISP adds a ROA for its whole block, just as its customer adds one for a route inside that block. The
# customer's publication point is slow. A validator that passes on the ISP's ROA alone makes the customer's route
# invalid for a while. The bystander's update conflicts with nothing, and need not wait.
# This is the example of figures 3 and 5 in the cc-pipe paper (see docs/paper.md).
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
  # The bystander's update reaches routers in a commit of its own, ahead of the others.
  - validators.pipelined.transient_routes == 0 && len(validators.pipelined.rounds[1].commits_s) > 1
  - validators.monolithic.transient_routes == 0
