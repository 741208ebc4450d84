description: A self-signed certificate must not have an authority information access extension.
case:
  rule: RFC 6487 section 4.8.7
  level: should
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.aia: >-
          SEQUENCE { OID 1.3.6.1.5.5.7.1.1 OCTETS {
          SEQUENCE { SEQUENCE { OID 1.3.6.1.5.5.7.48.2 [6p] "{directory}{name}" } } } }
