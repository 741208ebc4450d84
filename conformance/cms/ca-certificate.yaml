description: The certificate in a signed object must be an end-entity certificate.
case:
  rule: RFC 6488 section 2.1.4
  level: must
  outcomes: [roa-rejected]
# The certificate has the basic constraints, key usage and SIA of a sound CA.
faults:
  - edit:
      object: roa
      set:
        certificate.basic_constraints: SEQUENCE { OID 2.5.29.19 BOOLEAN true OCTETS { SEQUENCE { BOOLEAN true } } }
        certificate.key_usage.value: BITS 0x0106
        certificate.sia.value: >-
          SEQUENCE {
          SEQUENCE { OID 1.3.6.1.5.5.7.48.5 [6p] "{directory}inner/" }
          SEQUENCE { OID 1.3.6.1.5.5.7.48.10 [6p] "{directory}inner/inner.mft" } }
