description: The lines of a TAL may end in CRLF.
case:
  rule: RFC 8630 section 2.2
  level: should
  outcomes: [accepted]
faults:
  - target: {ca: ta}
    edit:
      object: tal
      valid: true
      text: "{https}\r\n\r\n{key}\r\n"
