package fault

// Corrupt changes a byte of a CA's manifest, its CRL or its newest ROA after signing.
type Corrupt string

func (c Corrupt) affect(e *Effect) { e.Flaws.Corrupt |= parts[string(c)] }

// UnmarshalText reads the kind of object.
func (c *Corrupt) UnmarshalText(text []byte) error {
	return parseChoice(text, c, "manifest", "crl", "roa")
}
