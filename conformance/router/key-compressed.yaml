description: A router's key must be in the uncompressed form.
case:
  rule: RFC 8608 section 3.1
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.key_bits: BITS 0x00036d5364e7d499b5ed98bf178611be6c5f116a2f48b3439a33d2e8cd5c75e6c59c
        certificate.ski.value: OCTETS 0x3cd9571ec9013d23762de03e47f965d3de143873
