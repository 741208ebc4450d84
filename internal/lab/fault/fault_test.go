package fault

import (
	"bytes"
	"context"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// send passes an answer through faults, and says when each write arrived.
func send(ctx context.Context, s Set, resource Resource, size int) (arrivals []time.Duration, got int, err error) {
	start := time.Now()
	effect := s.Effect()
	x := &Exchange{Context: ctx, Resource: resource, Size: int64(size), Body: writerFunc(func(b []byte) (int, error) {
		arrivals = append(arrivals, time.Since(start))
		got += len(b)
		return len(b), nil
	})}
	if err = effect.Intercept(x); err == nil {
		_, err = x.Body.Write(bytes.Repeat([]byte("x"), size))
	}
	return arrivals, got, err
}

func TestTiming(t *testing.T) {
	for name, c := range map[string]struct {
		faults      Set
		resource    Resource
		first, last time.Duration
	}{
		"delay":                  {Set{Delay: Delay(130 * time.Second)}, Notification, 130 * time.Second, 130 * time.Second},
		"delay over rsync":       {Set{Delay: Delay(time.Second)}, Module, time.Second, time.Second},
		"delay is once a sync":   {Set{Delay: Delay(time.Second)}, Delta, 0, 0},
		"delay scaled":           {Set{Delay: Delay(time.Second)}.Scaled(0.1), Notification, 100 * time.Millisecond, 100 * time.Millisecond},
		"drip":                   {Set{Drip: Drip(10 * time.Second)}, Notification, 100 * time.Millisecond, 10 * time.Second},
		"drip of few bytes":      {Set{Drip: Drip(500 * time.Second)}, Notification, 500 * time.Millisecond, 500 * time.Second},
		"delay, then drip":       {Set{Delay: Delay(time.Second), Drip: Drip(time.Second)}, Notification, 1100 * time.Millisecond, 2 * time.Second},
		"bandwidth":              {Set{Bandwidth: 500}, Snapshot, 20 * time.Millisecond, 2 * time.Second},
		"bandwidth never scales": {Set{Bandwidth: 500}.Scaled(0.1), Snapshot, 20 * time.Millisecond, 2 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			arrivals, got, err := send(t.Context(), c.faults, c.resource, 1000)
			if err != nil || got != 1000 || arrivals[0].Round(time.Millisecond) != c.first || arrivals[len(arrivals)-1].Round(time.Millisecond) != c.last {
				t.Errorf("%s: %d bytes from %v to %v, %v", name, got, arrivals[0], arrivals[len(arrivals)-1], err)
			}
		})
	}
}

func TestHangLastsUntilTheClientLeaves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 9*time.Hour)
		defer cancel()
		start := time.Now()
		if _, got, err := send(ctx, Set{Hang: true}, Anchor, 10); err == nil || got != 0 || time.Since(start) != 9*time.Hour {
			t.Errorf("%d bytes after %v, %v", got, time.Since(start), err)
		}
	})
}

func TestScaledChangesOnlyInjectedDelays(t *testing.T) {
	before := Set{
		Delay:     Delay(8 * time.Second),
		Drip:      Drip(4 * time.Second),
		Bandwidth: 500,
		Status:    503,
		Frozen:    Frozen{On: true, Lifetime: time.Minute},
	}
	want := before
	want.Delay = Delay(2 * time.Second)
	want.Drip = Drip(time.Second)
	if got := before.Scaled(0.25); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// Set reaches its fields by reflection, so the compiler cannot check this.
func TestEveryFieldIsAFaultThatScalesToItsOwnType(t *testing.T) {
	for field := range reflect.TypeFor[Set]().Fields() {
		value := reflect.Zero(field.Type).Interface()
		if _, ok := value.(Fault); !ok {
			t.Errorf("%s is not a Fault", field.Name)
		}
		if f, ok := value.(scalable); ok && reflect.TypeOf(f.scaled(2)) != field.Type {
			t.Errorf("%s scales to a %T", field.Name, f.scaled(2))
		}
	}
}

func TestSetsSplitAndMerge(t *testing.T) {
	all := Set{Delay: 1, BadTLS: true, Expired: "crl"}.With(Set{Delay: 2, Revoked: true})
	point, content := all.Split()
	rsync, _ := point.ForRsync()
	if !slices.Equal(content.Names(), []string{"expired", "revoked"}) || point != (Set{Delay: 2, BadTLS: true}) || rsync != (Set{Delay: 2}) {
		t.Errorf("got %+v, %+v and %+v", point, content, rsync)
	}
}
