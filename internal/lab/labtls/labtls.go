// Package labtls is a lab's own TLS authority. Its keys are ordinary random
// ECDSA keys, and it can vouch only for names under .test. A [Root] goes into the
// clients' trust store, and its [Root.Issuer] makes the servers' certificates.
package labtls

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"sync"
	"time"
)

// Root is the authority, in DER so that it can be sent to nodes.
type Root struct{ Certificate, Key []byte }

func template(name string) *x509.Certificate {
	now := time.Now()
	return &x509.Certificate{
		Subject:   pkix.Name{CommonName: name},
		NotBefore: now.Add(-time.Hour),
		NotAfter:  now.AddDate(1, 0, 0),
	}
}

// NewRoot makes an authority.
func NewRoot() (Root, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return Root{}, err
	}
	t := template("rpkilab TLS root")
	t.IsCA = true
	t.BasicConstraintsValid = true
	t.KeyUsage = x509.KeyUsageCertSign
	t.PermittedDNSDomains = []string{"test"}
	var r Root
	if r.Certificate, err = x509.CreateCertificate(rand.Reader, t, t, key.Public(), key); err != nil {
		return Root{}, err
	}
	r.Key, err = x509.MarshalECPrivateKey(key)
	return r, err
}

// PEM returns the root's certificate, for a trust store.
func (r Root) PEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: r.Certificate})
}

// Issuer returns a function that issues server certificates, each for one host
// and with its own key. The function is safe for concurrent use.
func (r Root) Issuer() func(host string) (*tls.Certificate, error) {
	parse := sync.OnceValues(func() (*tls.Certificate, error) {
		leaf, err := x509.ParseCertificate(r.Certificate)
		if err != nil {
			return nil, err
		}
		key, err := x509.ParseECPrivateKey(r.Key)
		return &tls.Certificate{Leaf: leaf, PrivateKey: key}, err
	})
	return func(host string) (*tls.Certificate, error) {
		root, err := parse()
		if err != nil {
			return nil, err
		}
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		if err != nil {
			return nil, err
		}
		t := template("rpkilab publication point")
		t.DNSNames = []string{host}
		t.KeyUsage = x509.KeyUsageDigitalSignature
		t.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth}
		der, err := x509.CreateCertificate(rand.Reader, t, root.Leaf, key.Public(), root.PrivateKey)
		return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}, err
	}
}
