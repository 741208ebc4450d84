description: An indefinite length with no end-of-contents octets is not even BER.
# The certificate dates from 2020, for a validator that takes BER from old objects only.
case:
  rule: RFC 6488 section 3
  level: must
  outcomes: [roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.not_before: UTCTime "200101000000Z"
        file: 0x3080 $*
