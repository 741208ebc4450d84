description: The customer must not be AS 0, even if the CA holds it.
case:
  rule: draft-ietf-sidrops-aspa-profile section 3.2
  level: must
  outcomes:
    - name: rejected
      checks:
        - lacks: [aspa AS0, aspa AS64500]
  second_hand: true
  needs: aspas
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, AS0-AS4294967295]
      children:
        - {name: subject, resources: [10.0.0.0/16, AS0, AS64500], aspas: ["AS64500 => AS64510"]}
faults:
  - edit:
      object: aspa
      set:
        content.customer: INTEGER 0
        certificate.as.value: SEQUENCE { [0] { SEQUENCE { INTEGER 0 } } }
