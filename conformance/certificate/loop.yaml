description: A CA that certifies its own key and publication again must not trap a relying party.
# The child's certificate becomes a second one for its issuer, whose manifest lists it. The path from the trust anchor
# is still valid.
case:
  rule: RFC 5280 section 6.1
  level: must
  outcomes: [only-child-rejected]
faults:
  - target: {ca: child}
    edit:
      object: certificate
      set:
        certificate.subject: '$certificate.issuer'
        certificate.key: '$issuer.key'
        certificate.ski: '$issuer.ski'
        certificate.sia: '$issuer.sia'
        certificate.ip: '$issuer.ip'
        certificate.as: '$issuer.as'
