description: An end entity's access methods must not include caRepository.
case:
  rule: RFC 6487 section 4.8.8.2
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.sia.value: SEQUENCE { $* SEQUENCE { OID 1.3.6.1.5.5.7.48.5 [6p] "{directory}" } }
