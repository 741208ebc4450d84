description: The unused bits of a prefix must be zero.
case:
  rule: RFC 6488 section 3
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
# Item 1.l has the relying party check that a signed object is in DER. The profile of the content asks for DER too. The
# bytes are 10.0.1 with one unused bit, so the prefix would be 10.0.0.0/23.
faults:
  - edit:
      object: roa
      set:
        content.families.0.1.0.0: BITS 0x010a0001
