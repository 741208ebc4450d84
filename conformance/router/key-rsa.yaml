description: A router's key must not be an RSA key.
case:
  rule: RFC 8608 section 3.1.1
  level: must
  outcomes: [router-key-rejected]
  needs: router_keys
faults:
  - edit:
      object: router
      set:
        certificate.key_algorithm: SEQUENCE { OID 1.2.840.113549.1.1.1 NULL }
        certificate.key_bits: >-
          BITS {
          0x003082010a02820101009e873622b0df1689f1fa56a008db4a192014c608bc0bc16c0a18b80764ba47f512daae8fd2e793df
          0x4f78c6f368121522b5b941bae837a4c67d7efd38157bda47755d87338c01b5f452265163c58184c2c7d561ce8707e94febfd
          0x20f3f8449a5000ab9e5117f6a72f5b24bfde3dae5eb28261a7c1019ebd5017f76291fc757a88722232e5ceac40028977461d
          0x60eec1ca820b1084e90bce7986ada4d35d4e42ae33e53c6ce2a323dec8208c9ad7c6f8feea3c5c419ef075eccd14876de091
          0x1efecf0881d57a223cc893caa0b44523aabb8e1f56871f8f0a262186453905c61be395b4ed67a4313576833ae60354413d58
          0xa3b257cd43a49b77b5a94ebb00f4bcdd0203010001 }
        certificate.ski.value: OCTETS 0x6f4d54a356c2a97f28995d47d22e4931f9efaefe
