description: A TAL's key is rejected if it has a character outside the base64 alphabet, even at its end.
# RFC 8630 section 2.2 refers to that encoding, and allows only line breaks beside it.
case:
  rule: RFC 4648 section 3.3
  level: must
  outcomes: [ca-rejected]
  second_hand: true
  may_refuse: true
  alone: true
faults:
  - target: {ca: ta}
    edit:
      object: tal
      text: "{https}\n\n{key}!\n"
