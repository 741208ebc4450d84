package generator

// Apply makes one of the topology's timed changes, and returns the CAs that then have something to publish.
func (w *World) Apply(c Change) []Place { return placesOf(w.cas.apply(c)) }

// SetFlaws replaces the flaws of a CA, and returns the CAs that then have something to publish.
func (w *World) SetFlaws(ca CAName, flaws Flaws) []Place {
	was := w.flaws[ca]
	if w.flaws == nil {
		w.flaws = map[CAName]Flaws{}
	}
	w.flaws[ca] = flaws
	return placesOf(w.affected(ca, was, flaws))
}

// Publish returns what a CA publishes now, with a new manifest and CRL. It returns nil for one that is frozen.
func (w *World) Publish(ca CAName) *Publication {
	if w.frozen == nil {
		w.frozen = map[CAName]bool{}
	}
	p := w.publish(w.cas[ca], w.frozen[ca])
	w.frozen[ca] = w.flaws[ca].Frozen
	if p != nil {
		w.last[ca] = p
		w.round++
	}
	return p
}

func placesOf(cas []*liveCA) []Place {
	places := make([]Place, len(cas))
	for i, ca := range cas {
		places[i] = ca.place()
	}
	return places
}
