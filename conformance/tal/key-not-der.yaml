description: A TAL whose base64 is not a public key gives no reason to trust the certificate at its URI.
case:
  rule: RFC 8630 section 2.3
  level: must
  outcomes: [ca-rejected]
  may_refuse: true
  alone: true
faults:
  - target: {ca: ta}
    edit:
      object: tal
      text: "{https}\n\nAAAA{key}\n"
