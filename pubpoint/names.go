package pubpoint

import (
	"encoding/base64"
	"path"
	"strconv"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/labkey"
)

// caKeyID names one key of a CA. The keys of a rollover share a directory, and those of a move do not.
type caKeyID struct {
	generator.Place
	// generation counts the CA's earlier keys.
	generation int
}

// labels returns what tells the key from others, for deriving it and the keys of its objects.
func (id caKeyID) labels(kind string) []string {
	if id.generation == 0 {
		return []string{kind, string(id.CA)}
	}
	return []string{kind + " " + strconv.Itoa(id.generation), string(id.CA)}
}

func (s *Signer) caKey(id caKeyID) labkey.Key { return s.keys.Key(id.labels("ca")...) }

// stem returns the name that a point gives the key's certificate, manifest or CRL, without the extension.
// No CA's name starts with an underscore.
func (s *Signer) stem(id caKeyID, at generator.PointName) string {
	if c := s.conventionAt(at); c != nil {
		return c.keyName(s.seed.Bytes(id.labels("file name")...))
	}
	return id.ownName(string(id.CA))
}

// A point's rsync module bears its name, since rsync has no other way to tell
// virtual hosts apart. Trust anchors' certificates have a module of their own,
// as at most RIRs, with a suffix that no point's name can have.
const anchorModule = "_ta"

// directoryPath returns where a CA's files are in its point's module, with a slash at the end.
func (s *Signer) directoryPath(p generator.Place) string {
	if c := s.conventionAt(p.Pubpoint); c != nil {
		return c.directory(s.seed.Bytes("module", string(p.Pubpoint)), s.seed.Bytes("directory", string(p.CA)))
	}
	return string(p.CA) + "/"
}

func (s *Signer) directoryURI(p generator.Place) string {
	return "rsync://" + p.Pubpoint.Host() + "/" + string(p.Pubpoint) + "/" + s.directoryPath(p)
}

// roaName returns the file name of a ROA whose content has some digest.
func (is *issuance) roaName(content digest) string {
	if is.convention != nil {
		return is.convention.productName(content) + ".roa"
	}
	return "r" + base64.RawURLEncoding.EncodeToString(content[:18]) + ".roa"
}

// productName returns the name under the point's convention of a file with some basic name.
func (is *issuance) productName(basic string) string {
	if is.convention != nil {
		return is.convention.productName(is.seed.Bytes("product", string(is.CA), basic)) + path.Ext(basic)
	}
	return basic
}

func (s *Signer) certificateURI(ca caKeyID, parent generator.Place) string {
	if parent.CA == "" {
		return "rsync://" + ca.Pubpoint.Host() + anchorPath(ca.Place)
	}
	return s.directoryURI(parent) + s.stem(ca, parent.Pubpoint) + ".cer"
}

const notificationPath = "/notification.xml"

// anchorPath returns the path of a trust anchor's certificate. It is the same over
// HTTPS and rsync, so that one file of an offline tree answers for both URIs of a TAL.
func anchorPath(ca generator.Place) string {
	return "/" + string(ca.Pubpoint) + anchorModule + "/" + string(ca.CA) + ".cer"
}
