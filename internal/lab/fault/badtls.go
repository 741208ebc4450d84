package fault

// BadTLS presents a certificate from a root that nobody trusts.
type BadTLS bool

func (BadTLS) affect(e *Effect) {
	e.RRDPOnly = true
	e.Refuses = true
	e.UntrustedCertificate = true
}
