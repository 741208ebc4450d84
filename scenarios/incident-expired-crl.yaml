# NLnetLabs/routinator#274: expired CRLs were accepted. With a cold cache such a
# CA gives nothing. With a warm one, its last good state stands and its new ROA waits.
name: incident-expired-crl
description: A CRL alone expires, then a manifest alone; neither is accepted
rounds: 3
topology:
  cas:
    - name: rir
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - {name: cold, resources: [10.1.0.0/16], roas: ["10.1.0.0/16 => AS64501"]}
        - {name: warm, resources: [10.2.0.0/15], roas: ["10.2.0.0/16 => AS64502"]}
changes:
  - {round: 1, ca: warm, add_roa: "10.3.0.0/16 => AS64503"}
faults:
  - {target: {ca: cold}, expired: crl, rounds: [0, 1]}
  - {target: {ca: cold}, expired: manifest, rounds: [2]}
  - {target: {ca: warm}, expired: crl, rounds: [1]}
  - {target: {ca: warm}, expired: manifest, rounds: [2]}
expect:
  - map(validators.pipelined.rounds, .vrps) == [1, 1, 1, 3]
