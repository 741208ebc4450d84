description: The commonName of a ROA's certificate must be a PrintableString.
case:
  rule: RFC 6487 section 4.5
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.subject.0.0.1: UTF8String { $* }
