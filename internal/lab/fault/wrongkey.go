package fault

// WrongKey signs a CA's manifest, CRL, ROAs or certificate with a stranger's
// key, in the name of the right issuer.
type WrongKey string

func (w WrongKey) affect(e *Effect) { e.Flaws.WrongKey |= parts[string(w)] }

// UnmarshalText reads the kind of object.
func (w *WrongKey) UnmarshalText(text []byte) error {
	return parseChoice(text, w, "manifest", "crl", "roa", "certificate")
}
