description: A CRL's number must be below 2^159.
case:
  rule: RFC 9829 section 3.1
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.number.value: INTEGER 2^159
