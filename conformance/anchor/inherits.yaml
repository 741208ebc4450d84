description: A trust anchor has no issuer to inherit from, so "inherit" gives it nothing to certify.
case:
  rule: RFC 8630 section 2.3
  level: must
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.ip.value: SEQUENCE { SEQUENCE { OCTETS 0x0001 NULL } SEQUENCE { OCTETS 0x0002 NULL } }
        certificate.as.value: SEQUENCE { [0] { NULL } }
