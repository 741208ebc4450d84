description: A trust anchor's new certificate takes effect, and what it now covers becomes valid.
case:
  rule: RFC 8630 section 3
  level: should
  outcomes:
    - name: gained
      checks:
        - {round: 0, lacks: [AS64501, AS64502, AS64503]}
        - {round: 1, has: [AS64501, AS64502, AS64503]}
rounds: 1
faults:
  - target: {ca: ta}
    rounds: [0]
    edit:
      object: anchor
      set:
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 192.0.2.0/24 } } }
