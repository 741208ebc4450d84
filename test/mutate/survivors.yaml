# Each mutant that the suite does not catch, with the reason. "make mutate MUTATEFLAGS=-list" prints the names.

# A later check refuses the same input. The earlier one stays because it names the real cause.
'validator.authority.checkIssued: c.CRLURI == ""':
  No CRL is not the manifest's CRL either.
'validator.run.mayFollow: above.ca.keyID == t.ca.keyID':
  The limits on depth and visits end the loop too, and a second visit adds no payload.
'fetch.deltasFrom: n.Serial < stored.Version.Serial':
  No deltas lead to a lower serial, so the snapshot is taken anyway.
'fetch.Fetcher.newSession: err != nil':
  The request fails on the same URI. Only the choice of a proxy reads the URI before that.
'object.readASPA: !body.ReadASN1Integer((*uint32)(&a.Customer))':
  A customer that cannot be read stays AS 0, which is refused.
'object.Certificate.parse: !readName(&body, &c.Issuer)':
  The issuer must equal the issuing CA's subject, which has passed the same rule.
'object.Certificate.CheckNames: c.Issuer.inUTF8()':
  The issuer must equal the issuing CA's subject, which has passed the same rule.
'object.CRL.parse: !readName(&body, &l.Issuer)':
  The issuer must equal the CA's subject, which has passed the same rule.
'object.Certificate.parseExtensions: i < 0 && e.critical':
  Unknown extensions are refused even if they are not critical.
'object.Certificate.checkRouter: c.IsCA':
  A CA needs an SIA, which a router's certificate must not have.
'object.signed.open: data.PeekASN1Tag(tagExplicit1)':
  The CRLs stand where the signers are then expected.
'object.ParseTAL: keyLine == 0':
  An empty key is no RSA key.
'rrdp.decoder.text: case xml.StartElement':
  The inner end tag puts the reader out of step, and the root's own end tag is then one too many.
'rrdp.ReadNotification: n.Snapshot.URI == ""':
  An empty link has another origin than the notification.

# The check changes what is reported, and never a payload. The suite judges payloads only.
'validator.inspection.choose: isRenamed(in.good.accepted, last)':
  It only adds the warning that a manifest was renamed.
'validator.verdict.readCertificate: default':
  A certificate that is neither a CA's nor a router's has no payload.
'object.Certificate.checkRouter: len(c.Resources.AS) == 0':
  A router's certificate that lists no AS numbers has no payload.
'object.readGhostbusters: !s.ee.Resources.IsZero()':
  A Ghostbusters record gives routers nothing, so the payloads are the same whether it is accepted or not.
'object.readGhostbusters: !begun || !ended || !utf8.ValidString(g.VCard)':
  A Ghostbusters record gives routers nothing, so the payloads are the same whether it is accepted or not.
'object.readGhostbusters: !slices.Contains([]string{"FN", "ORG", "ADR", "TEL", "EMAIL"}, propert...':
  A Ghostbusters record gives routers nothing, so the payloads are the same whether it is accepted or not.
'object.readGhostbusters: !named || !reachable':
  A Ghostbusters record gives routers nothing, so the payloads are the same whether it is accepted or not.

# The validator is stricter than the RFCs make a relying party, so a case must allow either outcome.
'fetch.Module: ok = ok && segment != "" && segment != "." && segment != ".."': >-
  RFC 8182 asks only for a URI in a publish element, so dot segments may be taken. The check keeps paths inside the
  cache.
'fetch.plainName: !alphanumeric && (i == 0 || !strings.ContainsRune(".-_"+extra, r))': >-
  RFC 8182 asks only for a URI in a publish element. The check keeps a host or a module from being read as a path or an
  option of rsync.
'fetch.plainName: name != ""':
  RFC 8182 asks only for a URI in a publish element. In a certificate, a URI with no host is refused earlier.
'store.Update.Finish: entries[i].Name == entries[i-1].Name':
  RFC 8182 does not say what to do with a snapshot that has a URI twice.
'rrdp.decoder.child: case xml.Directive':
  RFC 8182 does not forbid a document type declaration.
'object.Certificate.readSubjectInfo: !c.IsCA':
  RFC 6487 section 4.8.8.1 does not forbid other access methods in a CA's SIA.
'object.readManifest: !validFileName(name)':
  RFC 9286 section 4.2.2 binds the issuer, and file names are not among a relying party's checks in section 4.4.
'object.validFileName: dot < 1 || name[dot] != ''.''':
  RFC 9286 section 4.2.2 binds the issuer, and file names are not among a relying party's checks in section 4.4.
'object.validFileName: !letter && !inStem && i != dot':
  RFC 9286 section 4.2.2 binds the issuer, and file names are not among a relying party's checks in section 4.4.
'object.readManifest: m.Files[i].Name == m.Files[i-1].Name':
  RFC 9286 does not have a relying party reject a file that is listed twice. With two hashes, one of them is wrong.
'validator.inspection.verify: c.ObjectURI != "" && c.ObjectURI != in.at.directory+e.Name':
  RFC 6487 section 4.8.8.2 says what the URI points to, and does not have a relying party compare it with the file's.

# The lab cannot set up the input.
'validator.run.fetchAnchor: default':
  It guards the offline tree, and the suite always runs a validator against servers.
'fetch.lags: known && len(n.Deltas) > 0 && n.Deltas[len(n.Deltas)-1].Serial == n.Se...':
  It matters only for servers that agree on their deltas and write different snapshots, and no fault makes those.
