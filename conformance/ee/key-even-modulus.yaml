description: A key with an even modulus is no RSA key, and verifies no signature.
# The key identifiers are those of the new key.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.key_bits: BITS { 0x00 SEQUENCE { INTEGER { 0x0080 repeat(255) { 0x00 } } INTEGER 65537 } }
        certificate.ski.value: OCTETS 0x9aae222bf4bf5a81c8a8e189bfaf8060764feb0f
        cms.signer_id: '[0p] 0x9aae222bf4bf5a81c8a8e189bfaf8060764feb0f'
