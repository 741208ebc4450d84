description: An AS number of 33 bits is not held by an issuer that holds every one of 32 bits, AS 0 included.
case:
  rule: RFC 3779 section 3.3
  level: must
  outcomes: [ca-rejected]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, AS0-AS4294967295]
      children:
        - {name: subject, resources: [10.0.0.0/16, AS64500], roas: ["10.0.1.0/24 => AS64501"]}
faults:
  - edit:
      object: certificate
      set:
        certificate.as.value.0.0: SEQUENCE { INTEGER 0x0100000000 }
