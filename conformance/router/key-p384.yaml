description: A router's key must be on the curve P-256, and not P-384.
case:
  rule: RFC 8608 section 3.1
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.key_algorithm.1: OID 1.3.132.0.34
        certificate.key_bits: >-
          BITS {
          0x0004a9e97639047e6042539b388d4df82b407285479a0e81214d7139bfc58ef05d78be3b5c8d085d25f832d40f5502aaf633
          0x8b497b7e0c5adba92a07430fc7f33618916d14d321ef095048e7b6f0937cf8ba1f631a48ded1d8cf9b82fe51c2ff815b }
        certificate.ski.value: OCTETS 0x76cb1099d7f3df781ac5114efa5f5d58a052bec6
