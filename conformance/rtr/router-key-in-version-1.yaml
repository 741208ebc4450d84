description: A router of version 1 gets router keys.
case:
  rule: RFC 8210 section 5.10
  level: must
  needs: router_keys
  rtr:
    versions: [1, 2]
    steps:
      - {send: reset-query, expect: [{answer: data, announces: [router_key AS64500]}]}
