description: A certificate must have no field that the profile leaves out, such as subjectUniqueID.
case:
  rule: RFC 6487 section 4
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.key: '$ [2p] 0x0001'
