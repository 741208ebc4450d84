description: The key of a TAL need not be wrapped.
case:
  rule: RFC 8630 section 2.2
  level: should
  outcomes: [accepted]
faults:
  - target: {ca: ta}
    edit:
      object: tal
      valid: true
      text: "{https}\n\n{key}\n"
