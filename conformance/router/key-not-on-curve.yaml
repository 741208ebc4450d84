description: A router's key must be a point of its curve.
case:
  rule: RFC 8608 section 3.1
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.key_bits: >-
          BITS {
          0x00046d5364e7d499b5ed98bf178611be6c5f116a2f48b3439a33d2e8cd5c75e6c59c713cfc9b6e78992feaf5fff7d60167c1
          0xb2593f8f5c16459ace44643652bf0408 }
        certificate.ski.value: OCTETS 0x923a39868d9e84386109fea8a0e2ee80667117c7
