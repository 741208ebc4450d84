package fault

// Withhold leaves out a CA's manifest, its CRL or its newest ROA, while the
// manifest lists them all.
type Withhold string

func (w Withhold) affect(e *Effect) { e.Flaws.Withheld |= parts[string(w)] }

// UnmarshalText reads the kind of object.
func (w *Withhold) UnmarshalText(text []byte) error {
	return parseChoice(text, w, "manifest", "crl", "roa")
}
