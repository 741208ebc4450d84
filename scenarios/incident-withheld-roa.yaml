# NICMx/FORT-validator#28: hiding one ROA left a partial set, which makes the
# other origin's route invalid. One CA meets that with a cold cache, and the
# other with a warm one.
name: incident-withheld-roa
description: A prefix has two origins and one ROA is hidden; the other never comes alone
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
expect:
  - map(validators.pipelined.rounds, .vrps) == [1, 1, 5]
