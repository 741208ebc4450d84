# RIPE-NCC/rpki-validator-3#161: validators disagreed on AFRINIC's repository.
# In round 1 a member's CRL is signed by the wrong key. A validator should keep the
# member's last good state, and the result lists where each one departs from that.
name: incident-wrong-crl-key
description: "AFRINIC: a CRL signed by the wrong key, and how validators differ on it (Docker)"
rounds: 2
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - {name: member, resources: [10.0.0.0/8], roas: ["10.0.0.0/16 => AS64500"]}
        - {name: bystander, resources: [192.0.2.0/24], roas: ["192.0.2.0/24 => AS64496"]}
changes:
  - {round: 1, ca: member, add_roa: "10.1.0.0/16 => AS64501"}
faults:
  - {target: {ca: member}, wrong_key: crl, rounds: [1]}
validators:
  - {name: pipelined, mode: pipelined}
  - {name: fort, kind: fort}
  - {name: rpki-client, kind: rpki-client}
  - {name: octorpki, kind: octorpki}
expect:
  # FORT drops the member's ROAs, and OctoRPKI accepts the forged CRL. Any other validator must match the ground truth.
  - 'all(keys(validators), # in ["fort", "octorpki"] || validators[#].status == "ok")'
  - all(values(validators), .rounds[0].vrps == 2 && .rounds[2].vrps == 3)
