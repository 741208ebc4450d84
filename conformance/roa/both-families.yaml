description: A ROA with both IPv4 and IPv6 prefixes must be accepted.
case:
  rule: RFC 9582 section 4.3.1
  level: must
  outcomes:
    - name: accepted-exactly
      checks:
        - has: ["2001:db8::/32 => AS64501"]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, "2001:db8::/32"]
          roas: ["10.0.1.0/24 => AS64501", "2001:db8::/32 => AS64501"]
# The newest ROA also gets the payload of the older one, ahead of its own.
faults:
  - edit:
      object: roa
      valid: true
      set:
        content.families: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { SEQUENCE { BITS 10.0.1.0/24 } } } $* }
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 SEQUENCE { BITS 10.0.1.0/24 } } $* }
