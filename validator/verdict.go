package validator

import (
	"fmt"
	"path"
	"strings"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
	"github.com/rpkilab/rpkilab/internal/rpki/object"
	"github.com/rpkilab/rpkilab/rov"
	"github.com/rpkilab/rpkilab/validator/internal/store"
)

// verdict is the outcome of verifying a listed object. It stays true as long as the object's bytes,
// its URI, its issuer and the name of the CRL stay the same. It is zero for an object that is bad or
// was not examined.
type verdict struct {
	serial   object.Number
	good     bool
	validity period
	vrps     []rov.VRP
	child    *authority
	other    *rov.Payloads // other is a pointer because few objects have such payloads.
}

// file is a listed object that is being read.
type file struct {
	name    string
	der     []byte
	issuer  *authority
	checker object.Checker
}

// readers maps a file extension to a function that fills in a verdict and returns the certificate that
// the CA must have issued.
var readers = map[string]func(*verdict, file) (*object.Certificate, error){
	".roa": (*verdict).readROA,
	".cer": (*verdict).readCertificate,
	".asa": (*verdict).readASPA,
	".gbr": (*verdict).readGhostbusters,
}

// verdictOn returns the verdict on a listed object, which is good until the next call. The record has all of it
// for a ROA. Other objects are few, and are read again, but their signatures are not checked again.
func (in *inspection) verdictOn(e *store.Entry, crl string) (verdict, error) {
	v := in.record.verdictOn(e, in.scratch.vrps)
	if !v.good {
		return in.verify(e, crl, false)
	}
	if path.Ext(e.Name) == ".roa" {
		in.scratch.vrps = v.vrps
		return v, nil
	}
	v.child = in.previous.childIn(in.record.accepted.Dir, e.Name)
	if v.child != nil {
		return v, nil
	}
	return in.verify(e, crl, true)
}

// verify reads an object. isKnown says that its signatures are known to be good.
func (in *inspection) verify(e *store.Entry, crl string, isKnown bool) (v verdict, err error) {
	read := readers[path.Ext(e.Name)]
	if read == nil {
		return verdict{}, nil
	}
	der, err := in.read(e)
	if err != nil {
		return verdict{}, err
	}
	if !isKnown {
		in.verified++
	}
	checker := in.checkerFor(isKnown)
	c, err := read(&v, file{e.Name, der, in.ca, checker})
	if err == nil {
		err = in.ca.checkIssued(c, in.key.With(checker), in.now)
	}
	if err != nil {
		return verdict{}, err
	}
	if c.ObjectURI != "" && c.ObjectURI != in.at.directory+e.Name {
		return verdict{}, object.Violation(6487, "4.8.8.2", "the object's certificate is for %.200q", c.ObjectURI)
	}
	if c.CRLURI != in.at.directory+crl {
		return verdict{}, object.Violation(9829, "2", "the certificate names another CRL than the manifest's, %s", crl)
	}
	v.good = true
	v.serial = c.Serial
	v.validity = validityOf(c)
	return v, nil
}

func (v *verdict) readROA(f file) (*object.Certificate, error) {
	roa, err := f.checker.ParseROA(f.der)
	if err != nil {
		return nil, err
	}
	v.vrps = roa.VRPs
	return roa.EE, nil
}

func (v *verdict) readASPA(f file) (*object.Certificate, error) {
	aspa, err := f.checker.ParseASPA(f.der)
	if err != nil {
		return nil, err
	}
	v.other = &rov.Payloads{ASPAs: []rov.ASPA{aspa.ASPA}}
	return aspa.EE, nil
}

func (*verdict) readGhostbusters(f file) (*object.Certificate, error) {
	record, err := f.checker.ParseGhostbusters(f.der)
	if err != nil {
		return nil, err
	}
	return record.EE, nil
}

func (v *verdict) readCertificate(f file) (*object.Certificate, error) {
	c, err := object.ParseCertificate(f.der)
	switch {
	case err != nil:
	case c.IsCA:
		v.child, err = newAuthority(strings.Clone(f.name), c, c.Inherit.Apply(c.Resources, f.issuer.held))
	case c.RouterKey != "":
		v.other = &rov.Payloads{}
		v.other.RouterKeys, err = routerKeys(c)
	default:
		err = object.Violation(6487, "4.8.1", "the certificate is neither a CA's nor a router's")
	}
	return c, err
}

// routerKeys returns the certificate's key once for each of its ASes.
func routerKeys(c *object.Certificate) (keys []rov.RouterKey, err error) {
	for _, r := range c.Resources.AS {
		if uint64(len(keys))+uint64(r.To-r.From) >= limit.RouterASes {
			return nil, fmt.Errorf("the router certificate is for more than %d ASes", limit.RouterASes)
		}
		for i := range r.To - r.From + 1 {
			keys = append(keys, rov.RouterKey{ASN: r.From + i, SKI: c.KeyID, SPKI: string(c.RouterKey)})
		}
	}
	return keys, nil
}
