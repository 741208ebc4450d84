description: An IPv4 prefix must not be written as an IPv4-mapped IPv6 one.
case:
  rule: RFC 9582 section 4.3.1
  level: must
  outcomes: [roa-rejected]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: ["::/0"]
          roas: ["::/0 => AS64501"]
# The prefix is ::ffff:10.0.1.0/120, and the certificate holds all of IPv6.
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0.0: BITS 0x0000000000000000000000ffff0a0001
