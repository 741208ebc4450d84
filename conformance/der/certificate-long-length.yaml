description: A length in a signed object's certificate must take as few bytes as it can.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
# Item 1.l has the relying party check that a signed object is in DER. The certificate's signature is over the bytes as
# they stand.
faults:
  - edit:
      object: roa
      set:
        certificate.serial: long { $ }
