description: The unused bits of a prefix must be zero.
# The section takes its form from RFC 3779 section 2.2.3.8, which wants zeros, and section 5 has the relying party check
# it. The bytes are 10.0.1 with one unused bit, so the prefix would be 10.0.0.0/23.
case:
  rule: RFC 9582 section 4.3.2.1
  level: must
  outcomes: [roa-rejected]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16]
          roas: ["10.0.0.0/23 => AS64501"]
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0.0: BITS 0x010a0001
