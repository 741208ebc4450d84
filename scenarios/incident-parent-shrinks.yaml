# RIPE NCC, January 2021: a parent's certificate shrank before its child's, which
# over-claimed for 51 minutes. Strict validators dropped all of RIPE.
name: incident-parent-shrinks
description: "RIPE NCC 2021: a child over-claims after its parent shrinks; only its own VRPs go, and they return"
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: parent
          resources: [10.0.0.0/8]
          roas: ["10.0.0.0/16 => AS64500"]
          children:
            - name: child
              pubpoint: child
              resources: [10.1.0.0/16, 10.200.0.0/16]
              roas: ["10.1.0.0/16 => AS64501"]
            - name: sibling
              resources: [10.2.0.0/16]
              roas: ["10.2.0.0/16 => AS64502"]
changes:
  - {round: 1, ca: parent, resources: [10.0.0.0/9]}
  - {round: 2, ca: child, resources: [10.1.0.0/16]}
strict: true
expect:
  - all(values(validators), map(.rounds, .vrps) == [3, 2, 3])
