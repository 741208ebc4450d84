description: A TAL may start with lines of comment in UTF-8.
case:
  rule: RFC 8630 section 2.2
  level: should
  outcomes: [accepted]
faults:
  - target: {ca: ta}
    edit:
      object: tal
      valid: true
      text: "# A lab of Zürich\n# https://{host}/about.html\n{https}\n\n{key_lines}\n"
