description: An IPv6 prefix must have at most 128 bits.
case:
  rule: RFC 9582 section 4
  level: must
  outcomes: [roa-rejected]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: ["2001:db8::/32"]
          roas: ["2001:db8::/32 => AS64501"]
# The prefix has 129 bits.
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0.0: BITS { 0x0720010db8 repeat(13) { 0x00 } }
