// Package inspect describes the files of the RPKI, whatever their names.
//
// [Describe] returns a [Description], which has a part for the kind of file: a
// [Certificate], [CRL], [TAL], [RRDP] or [SLURM]. A [Signed] object comes with its Certificate.
package inspect

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
	"github.com/rpkilab/rpkilab/internal/rpki/slurm"
)

// Description is a file, as far as it could be read. Of the parts after
// Problem, it has those of its kind.
type Description struct {
	File   string `json:"file"`
	Kind   string `json:"kind"`
	SHA256 string `json:"sha256"`
	// Problem is the first rule that the file breaks by itself. Its issuer and the time are not looked at.
	Problem string `json:"problem,omitempty"`

	Signed      *Signed      `json:"signed_object,omitempty"`
	Certificate *Certificate `json:"certificate,omitempty"`
	CRL         *CRL         `json:"crl,omitempty"`
	TAL         *TAL         `json:"tal,omitempty"`
	RRDP        *RRDP        `json:"rrdp,omitempty"`
	SLURM       *SLURM       `json:"slurm,omitempty"`
}

// TAL is a trust anchor locator.
type TAL struct {
	URIs  []string `json:"uris"`
	KeyID string   `json:"key_id"`
}

// RRDP is a notification, a snapshot or a delta.
type RRDP struct {
	Session   string `json:"session"`
	Serial    uint64 `json:"serial"`
	Snapshot  string `json:"snapshot,omitempty"`
	Deltas    int    `json:"deltas,omitempty"`
	Published int    `json:"published,omitempty"`
	Withdrawn int    `json:"withdrawn,omitempty"`
}

// SLURM counts a file's rules.
type SLURM struct {
	Version          int `json:"version"`
	PrefixFilters    int `json:"prefix_filters"`
	BGPsecFilters    int `json:"bgpsec_filters"`
	ASPAFilters      int `json:"aspa_filters"`
	PrefixAssertions int `json:"prefix_assertions"`
	BGPsecAssertions int `json:"bgpsec_assertions"`
	ASPAAssertions   int `json:"aspa_assertions"`
}

const headBytes = 64 << 10

// Describe reads a file. An error means that it is not an RPKI file, or cannot be read.
func Describe(name string, r io.Reader) (d Description, err error) {
	d.File = name
	hash := sha256.New()
	in := bufio.NewReaderSize(io.TeeReader(r, hash), headBytes)
	head, err := in.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return d, fmt.Errorf("%s: %w", name, err)
	}
	var problem error
	if kind, version, err := rrdp.Identify(head); err == nil {
		problem = d.readRRDP(in, kind, version)
		_, _ = io.Copy(io.Discard, in) // for the hash
	} else {
		data, err := io.ReadAll(io.LimitReader(in, limit.ObjectBytes+1))
		if len(data) > limit.ObjectBytes {
			err = fmt.Errorf("larger than an object's limit of %d bytes", limit.ObjectBytes)
		}
		if err != nil {
			return d, fmt.Errorf("%s: %w", name, err)
		}
		problem = d.read(data)
	}
	if d.Kind == "" {
		return d, fmt.Errorf("%s: %w", name, problem)
	}
	d.SHA256 = hex.EncodeToString(hash.Sum(nil))
	if problem != nil {
		d.Problem = problem.Error()
	}
	return d, nil
}

func (d *Description) read(data []byte) error {
	text := bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	starts := func(s string) bool { return bytes.HasPrefix(text, []byte(s)) }
	switch block, _ := pem.Decode(text); {
	case len(text) == 0:
		return errors.New("the file is empty")
	case starts("0"): // a SEQUENCE
		return d.readObject(data)
	case block != nil:
		return d.readObject(block.Bytes)
	case starts("{") && bytes.Contains(text, []byte("slurmVersion")):
		d.Kind = "slurm"
		f, err := slurm.Parse(d.File, data)
		if err == nil {
			a := f.Asserted
			d.SLURM = &SLURM{
				Version:          f.Version,
				PrefixFilters:    len(f.PrefixFilters),
				BGPsecFilters:    len(f.KeyFilters),
				ASPAFilters:      len(f.ASPAFilters),
				PrefixAssertions: len(a.VRPs),
				BGPsecAssertions: len(a.RouterKeys),
				ASPAAssertions:   len(a.ASPAs),
			}
		}
		return err
	case starts("rsync://") || starts("https://") || (starts("#") && bytes.Contains(text, []byte("://"))):
		d.Kind = "tal"
		tal, err := object.ParseTAL(data)
		if err == nil {
			d.TAL = &TAL{tal.URIs, tal.Key.ID().String()}
		}
		return err
	}
	return errors.New("not a certificate, a CRL, a signed object, a TAL, or an RRDP or SLURM file")
}

func (d *Description) readRRDP(r io.Reader, kind rrdp.Kind, version rrdp.Version) error {
	d.Kind = "rrdp " + string(kind)
	d.RRDP = &RRDP{Session: version.Session.String(), Serial: version.Serial}
	if kind == rrdp.Snapshot || kind == rrdp.Delta {
		return rrdp.Read(r, kind, version, limit.ObjectBytes, func(e rrdp.Element) error {
			if e.Withdraw {
				d.RRDP.Withdrawn++
			} else {
				d.RRDP.Published++
			}
			return nil
		})
	}
	n, err := rrdp.ReadNotification(io.LimitReader(r, limit.NotificationBytes))
	if err == nil {
		d.RRDP.Snapshot = n.Snapshot.URI
		d.RRDP.Deltas = len(n.Deltas)
	}
	return err
}

// Text returns the description as YAML, which escapes what a terminal would obey.
func (d Description) Text() ([]byte, error) {
	var tree yaml.Node
	text, err := json.Marshal(d)
	if err == nil {
		// JSON leaves DEL and the C1 controls bare, and YAML allows them only escaped.
		err = yaml.Unmarshal([]byte(strings.Map(printable, string(text))), &tree)
	}
	if err != nil {
		return nil, err
	}
	var unstyle func(*yaml.Node)
	unstyle = func(n *yaml.Node) {
		n.Style = 0
		for _, child := range n.Content {
			unstyle(child)
		}
	}
	unstyle(&tree)
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err = errors.Join(encoder.Encode(&tree), encoder.Close())
	return out.Bytes(), err
}

func printable(r rune) rune {
	if !unicode.IsPrint(r) {
		return unicode.ReplacementChar
	}
	return r
}
