# NICMx/FORT-validator#28: hiding one ROA left a partial set, which makes the
# other origin's route invalid. Here a ROA is hidden at two CAs: one that the
# validator has never fetched ("cold"), and one that it has cached ("warm").
name: incident-withheld-roa
description: One of a prefix's two ROAs is hidden; the other may not be used alone
rounds: 2
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - {name: cold, resources: [10.1.0.0/16], roas: ["10.1.0.0/16 => AS64501", "10.1.0.0/16 => AS64502"]}
        - {name: warm, resources: [10.2.0.0/15], roas: ["10.3.0.0/16 => AS64503"]}
changes:
  - {round: 1, ca: warm, add_roa: "10.2.0.0/16 => AS64501"}
  - {round: 1, ca: warm, add_roa: "10.2.0.0/16 => AS64502"}
faults:
  - {target: {ca: cold}, withhold: roa, rounds: [0, 1]}
  - {target: {ca: warm}, withhold: roa, rounds: [1]}
strict: true
expect:
  - all(values(validators), map(.rounds, .vrps) == [1, 1, 5])
