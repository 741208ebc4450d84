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

// Continue takes a rollover or a move to its next phase, if the CA's newest key is still the
// given one. Each needs two calls. It returns the CAs that then have something to publish.
func (w *World) Continue(ca CAName, key int) []Place {
	if w.cas[ca].key != key {
		return nil
	}
	return placesOf(w.cas.continueHandover(w.cas[ca]))
}

// Newest returns a CA's newest key with its place, and whether the CA exists yet.
func (w *World) Newest(name CAName) (key int, place Place, exists bool) {
	ca := w.cas[name]
	if ca == nil {
		return 0, place, false
	}
	return ca.key, ca.place(), true
}

// Places returns the points at which a CA has files.
func (w *World) Places(ca CAName) []Place { return placesOf([]*liveCA{w.cas[ca]}) }

// Publish returns what a CA now publishes at a point, with a new manifest and CRL for each of its
// keys there. A frozen CA publishes nothing.
func (w *World) Publish(at Place) []*Publication {
	if w.frozen == nil {
		w.frozen = map[instance]bool{}
	}
	ca := w.cas[at.CA]
	out := w.retire(ca, at.Pubpoint)
	for _, i := range ca.instances() {
		if i.Place != at {
			continue
		}
		p := w.publish(ca, i, w.frozen[i])
		w.frozen[i] = w.flaws[ca.Name].Frozen
		if p != nil {
			w.last[i] = p
			out = append(out, p)
		}
	}
	w.round++
	return out
}

func placesOf(cas []*liveCA) (places []Place) {
	for _, ca := range cas {
		for _, i := range append(ca.instances(), ca.retired...) {
			places = append(places, i.Place)
		}
	}
	return places
}
