package object

import (
	"bytes"
	"strings"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

const uriRule = "have only URIs that are printable ASCII and name a host"

// uriReader reads the URIs of a certificate's extension, and notes whether any breaks uriRule.
type uriReader struct{ malformed bool }

// check applies uriRule (RFC 5280 section 4.2.1.6), also to a URI that is not used.
func (r *uriReader) check(uri []byte) {
	for _, c := range uri {
		if c <= ' ' || c > '~' {
			r.malformed = true
			return
		}
	}
	if !hasHost(uri) {
		r.malformed = true
	}
}

func hasHost(uri []byte) bool {
	scheme, rest, _ := bytes.Cut(uri, []byte("://"))
	if end := bytes.IndexAny(rest, "/?#"); end >= 0 {
		rest = rest[:end]
	}
	hostAndPort := rest[bytes.LastIndexByte(rest, '@')+1:]
	return len(scheme) > 0 && !bytes.ContainsAny(scheme, ":/?#") && len(hostAndPort) > 0 && hostAndPort[0] != ':'
}

// crlPoint reads the first rsync URI of the only CRL distribution point.
func (r *uriReader) crlPoint(value cryptobyte.String, out *string) bool {
	var points, point, name, names, uri cryptobyte.String
	if !readSole(value, &points, asn1.SEQUENCE) || !readSole(points, &point, asn1.SEQUENCE) {
		return false
	}
	if !readSole(point, &name, tagExplicit0) || !readSole(name, &names, tagExplicit0) {
		return false
	}
	for !names.Empty() {
		if !names.ReadASN1(&uri, tagURI) {
			return false
		}
		r.check(uri)
		keepURI(out, uri, "rsync://")
	}
	return *out != ""
}

// eachAccess visits the access descriptions of an extension. A location that
// is no URI is given as empty.
func (r *uriReader) eachAccess(value cryptobyte.String, visit func(method, uri cryptobyte.String) bool) bool {
	var list cryptobyte.String
	if !readSole(value, &list, asn1.SEQUENCE) {
		return false
	}
	for !list.Empty() {
		var item, method, uri cryptobyte.String
		var isURI bool
		if !list.ReadASN1(&item, asn1.SEQUENCE) || !readOID(&item, &method) ||
			!item.ReadOptionalASN1(&uri, &isURI, tagURI) {
			return false
		}
		if isURI {
			r.check(uri)
		}
		if !visit(method, uri) {
			return false
		}
	}
	return true
}

// keepURI keeps the first URI of a scheme.
func keepURI(out *string, uri []byte, scheme string) {
	if *out == "" && len(uri) > len(scheme) && strings.EqualFold(string(uri[:len(scheme)]), scheme) {
		*out = string(uri)
		if !strings.HasPrefix(*out, scheme) {
			*out = scheme + (*out)[len(scheme):]
		}
	}
}
