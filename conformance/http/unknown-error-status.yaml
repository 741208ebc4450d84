description: An unknown status of the class 5xx is an error, whatever its body holds.
case:
  rule: RFC 9110 section 15
  level: must
  outcomes: [ca-rejected]
  second_hand: true
faults:
  - answer: {notification: {status: 599, with_file: true}}
