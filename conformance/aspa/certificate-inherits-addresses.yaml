description: An ASPA's certificate must not have the address extension, even one that only inherits.
case:
  rule: draft-ietf-sidrops-aspa-profile section 4
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        certificate.ip: >-
          SEQUENCE { OID 1.3.6.1.5.5.7.1.7 BOOLEAN true
          OCTETS { SEQUENCE { SEQUENCE { OCTETS 0x0001 NULL } } } }
