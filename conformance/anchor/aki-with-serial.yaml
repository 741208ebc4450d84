description: A trust anchor's authority key identifier must not have a serial number either.
case:
  rule: RFC 6487 section 4.8.3
  level: should
  outcomes: [ca-rejected]
  may_refuse: true
faults:
  - target: {ca: ta}
    edit:
      object: anchor
      set:
        certificate.aki: SEQUENCE { OID 2.5.29.35 OCTETS { SEQUENCE { [0p] { $certificate.ski.value* } [2p] 0x01 } } }
