description: A signed object must not carry a CRL.
case:
  rule: RFC 6488 section 2.1.5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        cms.crls: >-
          [1] { SEQUENCE {
          SEQUENCE { INTEGER 1 $certificate.algorithm $certificate.issuer UTCTime -1h UTCTime +1d }
          $certificate.algorithm BITS { 0x00 repeat(256) { 0x01 } } } }
