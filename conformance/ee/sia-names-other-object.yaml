description: The rsync URI in a ROA's certificate is that of the ROA, but no rule has the relying party check that.
# The section says what the URI points to, with no key word. RFC 9286 section 5.1 asks for the check for manifests
# alone.
case:
  rule: RFC 6487 section 4.8.8.2
  level: open
  outcomes: [accepted, roa-rejected]
faults:
  - edit:
      object: roa
      set:
        certificate.sia.value.0.1: '[6p] "{directory}other.roa"'
