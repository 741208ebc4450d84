description: The message-digest attribute must be the digest of the content.
case:
  rule: RFC 6488 section 2.1.6.4.2
  level: must
  outcomes: [roa-rejected]
# The signature over the attributes is good.
faults:
  - edit:
      object: roa
      set:
        cms.attributes.digest.value: flip { $ }
