description: An address range must have two ends and nothing else.
case:
  rule: RFC 3779 section 2.2.3.9
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: certificate
      set:
        certificate.ip.value.1.1: SEQUENCE { SEQUENCE { BITS 2001:db8::/29 BITS 2001:dba::/32 NULL } }
