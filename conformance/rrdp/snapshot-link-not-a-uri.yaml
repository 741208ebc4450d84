description: A notification whose link to the snapshot is no URI gives nothing.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes: [ca-rejected]
faults:
  - answer:
      notification:
        body: |
          <notification xmlns="http://www.ripe.net/rpki/rrdp" version="1"
              session_id="2b8e4c1a-6f0d-4b7e-9a35-c4d1e7f20a96" serial="1">
            <snapshot uri="https://{host}/%zz.xml"
                hash="5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a"/>
          </notification>
