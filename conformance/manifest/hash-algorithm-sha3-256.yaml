description: A manifest's hash algorithm must be SHA-256.
case:
  rule: RFC 9286 section 4.2.1
  level: must
  outcomes: [ca-rejected]
# The hashes are still SHA-256, so they fail the test of section 6.5 under the algorithm that the manifest names.
faults:
  - edit:
      object: manifest
      set:
        content.hash_algorithm: OID 2.16.840.1.101.3.4.2.8
