# JPNIC, February 2022: a full disk kept manifests and CRLs from being renewed
# for a week. Here they go stale after round 1, and publishing resumes in round 3.
name: incident-frozen-nir
description: "JPNIC 2022: an NIR freezes past nextUpdate; its routes go to not-found and back"
rounds: 3
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      roas: ["192.0.2.0/24 => AS64496"]
      children:
        - name: nir
          pubpoint: nir
          resources: [10.0.0.0/8]
          children:
            - {name: first, resources: [10.1.0.0/16], roas: ["10.1.0.0/16 => AS64501"]}
            - {name: second, resources: [10.2.0.0/16], roas: ["10.2.0.0/16 => AS64502"]}
faults:
  - {target: {pubpoint: nir}, frozen: 5s, rounds: [1, 2]}
strict: true
expect:
  - all(values(validators), map(.rounds, .vrps) == [3, 3, 1, 3])
