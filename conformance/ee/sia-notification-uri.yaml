description: An end entity must have no RRDP URI, but RRDP's own rule can be read to ask for one.
# RFC 8182 section 3.2 asks for the URI in resource certificates, and does not except those of end entities.
case:
  rule: RFC 6487 section 4.8.8.2
  level: open
  outcomes: [accepted, roa-rejected]
faults:
  - edit:
      object: roa
      valid: true
      set:
        certificate.sia.value: >-
          SEQUENCE { $* SEQUENCE { OID 1.3.6.1.5.5.7.48.13 [6p] "https://{host}/notification.xml" } }
