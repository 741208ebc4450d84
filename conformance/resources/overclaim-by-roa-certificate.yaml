description: A ROA's certificate must keep within its CA's addresses, even with those that the ROA does not use.
case:
  rule: RFC 6487 section 7.1
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.ip.value.0.1: SEQUENCE { $* BITS 10.2.0.0/24 }
