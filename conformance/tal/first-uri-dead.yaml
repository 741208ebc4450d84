description: When one URI of a TAL gives nothing, the next is tried.
case:
  rule: RFC 8630 section 3
  level: should
  outcomes: [accepted]
faults:
  - target: {ca: ta}
    edit:
      object: tal
      valid: true
      text: "https://{host}/gone/{name}\n{https}\n{rsync}\n\n{key_lines}\n"
