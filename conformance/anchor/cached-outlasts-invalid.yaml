description: When a trust anchor's new certificate is invalid, the cached one stays in use.
case:
  rule: draft-ietf-sidrops-rpki-ta-tiebreaker section 2
  level: should
  outcomes: [accepted]
faults:
  - target: {ca: ta}
    rounds: [1]
    edit:
      object: anchor
      set:
        certificate.signature: flip { $ }
