description: A provider must be a bare AS number, and not the sequence of earlier drafts.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3
  level: must
  outcomes: [aspa-rejected]
  needs: aspas
faults:
  - edit:
      object: aspa
      set:
        content.providers: SEQUENCE { SEQUENCE { $.0 OCTETS 0x0001 } SEQUENCE { $.1 } }
