description: A CRL's number may be 2^159-1, whatever the manifest's is.
case:
  rule: RFC 9829 section 3.1
  level: must
  outcomes: [accepted]
faults:
  - edit:
      object: crl
      valid: true
      set:
        crl.number.value: INTEGER 2^159-1
