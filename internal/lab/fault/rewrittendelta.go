package fault

// RewrittenDelta puts new changes into the last delta, under its old serial. Only that delta's hash
// tells a validator which has applied it that it needs the snapshot (RFC 9697).
type RewrittenDelta string

// With RewriteNewest the serial stays as it was. With RewriteOlder a delta that changes nothing follows.
const (
	RewriteNewest RewrittenDelta = "newest"
	RewriteOlder  RewrittenDelta = "older"
)

func (r RewrittenDelta) affect(e *Effect) {
	e.RRDPOnly = true
	e.Rewrite = r
}

// UnmarshalText reads newest or older.
func (r *RewrittenDelta) UnmarshalText(text []byte) error {
	return parseChoice(text, r, string(RewriteNewest), string(RewriteOlder))
}
