description: A self-signed certificate must not have a CRL distribution point, even one with no rsync URI.
case:
  rule: RFC 6487 section 4.8.6
  level: should
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.crldp: >-
          SEQUENCE { OID 2.5.29.31 OCTETS { SEQUENCE { SEQUENCE { [0] { [0] { [6p] "https://{host}/ta.crl" } } } } } }
