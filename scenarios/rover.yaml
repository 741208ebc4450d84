# The example of Malhotra and Goldberg, "RPKI vs ROVER", for "rpkilab impact" (see docs/impact.md).
# The paper gives Metro Net no AS number, so here it has one from the range for documentation.
name: rover
description: "For rpkilab impact: what goes offline or is open to hijack, under the RPKI and under a model of ROVER"
topology:
  cas:
    - name: arin
      resources: [0.0.0.0/0]
      children:
        - name: level3
          resources: [8.0.0.0/8]
          roas: ["8.0.0.0/8 => AS3356"]
          children:
            - {name: google, resources: [8.8.8.0/24], roas: ["8.8.8.0/24 => AS15169"]}
            - {name: metro-net, resources: [8.34.114.0/24]}
  announce:
    - {prefix: 8.34.114.0/24, origin: AS64500}
hijacks:
  - {prefix: 8.0.0.0/8, origin: AS666}
  - {prefix: 8.0.0.0/9, origin: AS666}
  - {prefix: 8.0.0.0/9, origin: AS3356}
  - {prefix: 8.8.8.0/24, origin: AS666}
  - {prefix: 8.8.8.0/24, origin: AS3356}
validators:
  - {name: pipelined, mode: pipelined}
rover:
  opt_out: [arin, metro-net]
  cases:
    # Sections 1 and 3: Level3 has a ROA for its whole block, and has forgotten Metro Net's route.
    - {name: as published}
    # Section 2
    - {name: Google's record is corrupted on the way, corrupt: google}
    - {name: Level3's record is corrupted on the way, corrupt: level3}
    - {name: a record is forged for the subprefix, forge: "8.0.0.0/9 => AS666"}
    # Section 3
    - {name: Level3 claims Google's prefix, issue: {ca: level3, roa: "8.8.8.0/24 => AS3356"}}
    - {name: Level3 loses its own record, withdraw: {ca: level3, roa: "8.0.0.0/8 => AS3356"}}
    - {name: Level3 breaks the chain to Google, break_chain: google}
    # Section 4
    - {name: Level3 signs against Google, takedown: {ca: level3, roa: "8.8.8.0/24 => AS666"}}
    - {name: Level3 signs against Google and revokes it, takedown: {ca: level3, roa: "8.8.8.0/24 => AS666", revoke: true}}
