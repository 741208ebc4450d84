package fault

// Expired reissues a CA's manifest, CRL, ROAs or certificate with an end in the past.
type Expired string

func (x Expired) affect(e *Effect) { e.Flaws.Expired |= parts[string(x)] }

// UnmarshalText reads the kind of object.
func (x *Expired) UnmarshalText(text []byte) error {
	return parseChoice(text, x, "manifest", "crl", "roa", "certificate")
}
