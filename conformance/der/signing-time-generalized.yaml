description: A signer must write a time before 2050 as a UTCTime, but no rule has the relying party check that.
case:
  rule: RFC 5652 section 11.3
  level: open
  outcomes: [accepted, roa-rejected]
  second_hand: true
faults:
  - edit:
      object: roa
      set:
        cms.attributes.signing_time.value: GeneralizedTime -1h
