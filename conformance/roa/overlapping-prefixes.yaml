description: A ROA may hold a prefix that lies inside another of its prefixes.
case:
  rule: RFC 9582 section 4.3.2.3
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["10.0.1.0/24 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16]
          roas: ["10.0.0.0/22-23 => AS64501", "10.0.1.0/24 => AS64501"]
# The newest ROA also gets the payload of the older one, ahead of its own.
faults:
  - edit:
      object: roa
      valid: true
      set:
        content.families.0.1.0: SEQUENCE { BITS 10.0.0.0/22 INTEGER 23 } $
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.0.0.0/22 } } }
