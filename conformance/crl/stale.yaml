description: A CRL past its nextUpdate cannot show that a certificate is not revoked.
# The manifest is current. RFC 6487 section 7.2 asks for a CRL that is current and valid.
case:
  rule: RFC 5280 section 6.3.3
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      object: crl
      set:
        crl.this_update: UTCTime -2d
        crl.next_update: UTCTime -1d
