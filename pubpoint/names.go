package pubpoint

import (
	"fmt"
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

// stem returns the name of the key's certificate, manifest and CRL, without the extension.
// No CA's name starts with an underscore.
func (id caKeyID) stem() string {
	if id.generation == 0 {
		return string(id.CA)
	}
	return fmt.Sprintf("_%d-%s", id.generation, id.CA)
}

// A point's rsync module bears its name, since rsync has no other way to tell
// virtual hosts apart. Trust anchors' certificates have a module of their own,
// as at most RIRs, with a suffix that no point's name can have.
const anchorModule = "_ta"

func directoryURI(p generator.Place) string {
	return "rsync://" + p.Pubpoint.Host() + "/" + string(p.Pubpoint) + "/" + string(p.CA) + "/"
}

func certificateURI(ca caKeyID, parent generator.Place) string {
	if parent.CA == "" {
		return "rsync://" + ca.Pubpoint.Host() + anchorPath(ca.Place)
	}
	return directoryURI(parent) + ca.stem() + ".cer"
}

const notificationPath = "/notification.xml"

// anchorPath returns the path of a trust anchor's certificate. It is the same over
// HTTPS and rsync, so that one file of an offline tree answers for both URIs of a TAL.
func anchorPath(ca generator.Place) string {
	return "/" + string(ca.Pubpoint) + anchorModule + "/" + string(ca.CA) + ".cer"
}
