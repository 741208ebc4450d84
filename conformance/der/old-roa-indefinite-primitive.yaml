description: A primitive element with an indefinite length is not even BER.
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
        cms.signature: 0x0480 $*
