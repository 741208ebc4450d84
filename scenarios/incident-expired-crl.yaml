# NLnetLabs/routinator#274: expired CRLs were accepted. A CA with an expired CRL or
# manifest must yield no VRPs to a validator that has nothing cached ("cold"). A validator that
# has the CA cached ("warm") should keep its last good state, and ignore its new ROA meanwhile.
name: incident-expired-crl
description: A CA's CRL expires, and then its manifest; neither may be accepted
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
strict: true
expect:
  - all(values(validators), map(.rounds, .vrps) == [1, 1, 1, 3])
