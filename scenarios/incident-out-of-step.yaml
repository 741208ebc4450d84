# RIPE NCC: some RRDP serials held a manifest that disagreed with the objects.
# Here a new ROA's manifest comes in round 1, and the ROA itself in round 2.
name: incident-out-of-step
description: "RIPE NCC: a ROA and its manifest come in different serials; the last good state holds"
rounds: 2
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - {name: member, resources: [10.0.0.0/8], roas: ["10.0.0.0/16 => AS64500"]}
changes:
  - {round: 1, ca: member, add_roa: "10.1.0.0/16 => AS64501"}
faults:
  - {target: {ca: member}, out_of_step: true, rounds: [1]}
strict: true
expect:
  - all(values(validators), map(.rounds, .vrps) == [1, 1, 2])
