description: A listed file is missing if only one with its name in another case is there.
case:
  rule: RFC 9286 section 4.2.2
  level: must
  outcomes: [ca-rejected]
faults:
  - edit:
      - object: roa
        name: route.roa
        valid: true
      - object: manifest
        set:
          content.files.roa.0: IA5String "ROUTE.roa"
