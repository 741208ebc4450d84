package deredit

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// field is a named place in an object. It is found from its parent, which comes before it in any list.
type field struct {
	name, parent string
	find         finder
}

// finder returns a slot under another, or nil if the object has no such field.
type finder func(parent *slot, o *Object) *slot

// at finds an element by its child indexes.
func at(indexes ...int) finder {
	return func(parent *slot, _ *Object) *slot {
		s, _ := parent.descend(indexes) // It is nil with an error.
		return s
	}
}

// optional finds the element at an index if it has a tag, and otherwise makes an empty slot there.
func optional(index int, tag byte) finder {
	return func(parent *slot, _ *Object) *slot {
		if index < len(parent.children) && parent.children[index].tag == tag {
			return parent.children[index]
		}
		parent.children = slices.Insert(parent.children, index, &slot{})
		return parent.children[index]
	}
}

// inLast finds the element inside the last child, which is an explicit tag or an OCTET STRING.
func inLast(parent *slot, o *Object) *slot { return inside(parent.children[len(parent.children)-1], o) }

func inside(holder *slot, _ *Object) *slot {
	if holder.children == nil {
		holder.children, _ = parseSlots(holder.soundContents) // A sound object has DER here.
	}
	return holder.children[0]
}

// startingWith returns the child whose contents start with an element, or nil.
func startingWith(parent *slot, first []byte) *slot {
	for _, s := range parent.children {
		if bytes.HasPrefix(s.soundContents, first) {
			return s
		}
	}
	return nil
}

// extension lists the fields of an extension. One that is absent has an empty slot at the end of the list.
func extension(owner, name, oid string) []field {
	id, _ := encodeOID(oid) // The tables below are well formed.
	find := func(list *slot, _ *Object) *slot {
		s := startingWith(list, element(tagOID, id))
		if s == nil {
			s = &slot{}
			list.children = append(list.children, s)
		}
		return s
	}
	name = owner + "." + name
	return []field{
		{name, owner + ".extensions", find},
		{name + ".critical", name, optional(1, tagBoolean)},
		{name + ".value", name, inLast},
	}
}

var certificateFields = slices.Concat([]field{
	{"certificate.tbs", "certificate", at(0)},
	{"certificate.outer_algorithm", "certificate", at(1)},
	{"certificate.signature", "certificate", at(2)},
	{"certificate.version", "certificate.tbs", at(0)},
	{"certificate.serial", "certificate.tbs", at(1)},
	{"certificate.algorithm", "certificate.tbs", at(2)},
	{"certificate.issuer", "certificate.tbs", at(3)},
	{"certificate.validity", "certificate.tbs", at(4)},
	{"certificate.not_before", "certificate.validity", at(0)},
	{"certificate.not_after", "certificate.validity", at(1)},
	{"certificate.subject", "certificate.tbs", at(5)},
	{"certificate.key", "certificate.tbs", at(6)},
	{"certificate.key_algorithm", "certificate.key", at(0)},
	{"certificate.key_bits", "certificate.key", at(1)},
	{"certificate.extensions", "certificate.tbs", inLast},
},
	extension("certificate", "basic_constraints", "2.5.29.19"),
	extension("certificate", "key_usage", "2.5.29.15"),
	extension("certificate", "ski", "2.5.29.14"),
	extension("certificate", "aki", "2.5.29.35"),
	extension("certificate", "crldp", "2.5.29.31"),
	extension("certificate", "aia", "1.3.6.1.5.5.7.1.1"),
	extension("certificate", "sia", "1.3.6.1.5.5.7.1.11"),
	extension("certificate", "policies", "2.5.29.32"),
	extension("certificate", "eku", "2.5.29.37"),
	extension("certificate", "ip", "1.3.6.1.5.5.7.1.7"),
	extension("certificate", "as", "1.3.6.1.5.5.7.1.8"),
)

var crlFields = slices.Concat([]field{
	{"crl.tbs", "file", at(0)},
	{"crl.outer_algorithm", "file", at(1)},
	{"crl.signature", "file", at(2)},
	{"crl.version", "crl.tbs", at(0)},
	{"crl.algorithm", "crl.tbs", at(1)},
	{"crl.issuer", "crl.tbs", at(2)},
	{"crl.this_update", "crl.tbs", at(3)},
	{"crl.next_update", "crl.tbs", at(4)},
	{"crl.revoked", "crl.tbs", optional(5, tagSequence)},
	{"crl.extensions", "crl.tbs", inLast},
},
	extension("crl", "aki", "2.5.29.35"),
	extension("crl", "number", "2.5.29.20"),
)

var signedFields = slices.Concat([]field{
	{"cms.type", "file", at(0)},
	{"cms.signed_data", "file", inLast},
	{"cms.version", "cms.signed_data", at(0)},
	{"cms.digest_algorithms", "cms.signed_data", at(1)},
	{"cms.encapsulated", "cms.signed_data", at(2)},
	{"cms.content_type", "cms.encapsulated", at(0)},
	{"cms.content", "cms.encapsulated", inLast},
	{"cms.certificates", "cms.signed_data", at(3)},
	{"cms.crls", "cms.signed_data", optional(4, contextSpecific|constructed|1)},
	{"cms.signers", "cms.signed_data", at(4)},
	{"cms.signer", "cms.signers", at(0)},
	{"cms.signer_version", "cms.signer", at(0)},
	{"cms.signer_id", "cms.signer", at(1)},
	{"cms.signer_digest", "cms.signer", at(2)},
	{"cms.attributes", "cms.signer", at(3)},
	{"cms.attributes.content_type", "cms.attributes", at(0)},
	{"cms.attributes.content_type.value", "cms.attributes.content_type", inLast},
	{"cms.attributes.signing_time", "cms.attributes", at(1)},
	{"cms.attributes.signing_time.value", "cms.attributes.signing_time", inLast},
	{"cms.attributes.digest", "cms.attributes", at(2)},
	{"cms.attributes.digest.value", "cms.attributes.digest", inLast},
	{"cms.signature_algorithm", "cms.signer", at(4)},
	{"cms.signature", "cms.signer", at(5)},
	{"cms.unsigned_attributes", "cms.signer", optional(6, contextSpecific|constructed|1)},
	{"content", "cms.content", inside},
	{"content.version", "content", optional(0, contextSpecific|constructed)},
	{"certificate", "cms.certificates", at(0)},
}, certificateFields)

// fieldsOf lists the fields of each kind of object, apart from "file", which is the root.
var fieldsOf = map[Kind][]field{
	Certificate: slices.Concat([]field{{"certificate", "file", at()}}, certificateFields),
	CRL:         crlFields,
	ROA: slices.Concat(signedFields, []field{
		{"content.asn", "content", at(0)},
		{"content.families", "content", at(1)},
	}),
	ASPA: slices.Concat(signedFields, []field{
		{"content.customer", "content", at(1)},
		{"content.providers", "content", at(2)},
	}),
	Manifest: slices.Concat(signedFields, []field{
		{"content.number", "content", at(0)},
		{"content.this_update", "content", at(1)},
		{"content.next_update", "content", at(2)},
		{"content.hash_algorithm", "content", at(3)},
		{"content.files", "content", at(4)},
		{"content.files.crl", "content.files", func(list *slot, o *Object) *slot { return entry(list, o.CRLName) }},
		{"content.files.roa", "content.files", func(list *slot, o *Object) *slot { return entry(list, o.ROAName) }},
	}),
}

func entry(list *slot, name string) *slot {
	return startingWith(list, element(tagIA5String, []byte(name)))
}

// nameFields finds the slot of every field of the object.
func (e *encoder) nameFields(root *slot) {
	e.fields = map[string]*slot{"file": root}
	for _, f := range fieldsOf[e.Kind] {
		if parent := e.fields[f.parent]; parent != nil && !parent.isEmpty() {
			e.fields[f.name] = f.find(parent, &e.Object)
		}
	}
}

// find returns the slot at a path.
func (e *encoder) find(path string) (*slot, error) {
	name, indexes, err := splitPath(e.Kind, path)
	if err != nil {
		return nil, err
	}
	if e.fields[name] == nil {
		return nil, fmt.Errorf("this %s has no %s", e.Kind, name)
	}
	return e.fields[name].descend(indexes)
}

// issuerFields lists the fields of the issuing CA's certificate that the CA knows without its parent.
var issuerFields = []string{"subject", "key", "key_algorithm", "key_bits", "ski", "sia", "ip", "as"}

func checkIssuerField(path string) error {
	if first, _, _ := strings.Cut(path, "."); !slices.Contains(issuerFields, first) {
		return fmt.Errorf("$issuer has no field %.80q; it has %s", first, strings.Join(issuerFields, ", "))
	}
	_, _, err := splitPath(Certificate, "certificate."+path)
	return err
}

// findInIssuer returns the slot at a path in the issuing CA's certificate.
func (e *encoder) findInIssuer(path string) (*slot, error) {
	root, err := parseTree(e.IssuerDER)
	if err != nil {
		return nil, err
	}
	issuer := &encoder{Object: Object{Kind: Certificate}}
	issuer.nameFields(root)
	return issuer.find("certificate." + path)
}

// splitPath splits a path into the name of a field and the indexes that follow it.
func splitPath(kind Kind, path string) (name string, indexes []int, err error) {
	name, indexes = cutIndexes(path)
	names := namesOf(kind)
	if slices.Contains(names, name) {
		return name, indexes, nil
	}
	for _, other := range []Kind{ROA, Manifest, ASPA, CRL} {
		if slices.Contains(namesOf(other), name) {
			return "", nil, fmt.Errorf("%s is a field of %ss, and not of %ss", name, other, kind)
		}
	}
	hint := suggest.NearestOr(name, slices.Values(names), "docs/objects.md lists the fields")
	return "", nil, fmt.Errorf("unknown field %.80q%s", name, hint)
}

func namesOf(kind Kind) []string {
	names := []string{"file"}
	for _, f := range fieldsOf[kind] {
		names = append(names, f.name)
	}
	return names
}

// cutIndexes takes the numbers off the end of a path.
func cutIndexes(path string) (rest string, indexes []int) {
	for {
		dot := strings.LastIndexByte(path, '.')
		index, err := strconv.ParseUint(path[dot+1:], 10, 31)
		if dot < 0 || err != nil {
			slices.Reverse(indexes)
			return path, indexes
		}
		indexes = append(indexes, int(index))
		path = path[:dot]
	}
}
