package emulator

import (
	"reflect"
	"slices"

	"github.com/rpkilab/rpkilab/result"
)

// maxSampleRounds bounds the rounds that an expectation can name by number.
const maxSampleRounds = 1000

// sample returns a result with every figure that this point can have, to check
// expectations against. It knows only the parts whose names or lengths come from
// the scenario; a new field of the result needs nothing here.
func (p *sweepPoint) sample() *result.Point {
	s := p.Scenario
	sample := filled[result.Point]()
	sample.Sweep = p.swept()
	if s.Live == nil {
		sample.Live = nil
	}
	for _, v := range s.Validators {
		figures := filled[result.Validator]()
		figures.Syncs = result.NoSyncs()
		figures.Rounds[0].States = slices.Repeat(figures.Rounds[0].States, len(s.Watch))
		figures.Rounds = slices.Repeat(figures.Rounds, 1+min(max(0, s.Rounds), maxSampleRounds))
		if len(s.Watch) == 0 {
			figures.Watch = nil
		}
		if s.Live != nil {
			figures.Compute = nil
		} else {
			figures.LiveFigures = nil
		}
		if s.Live == nil && !v.Traits().TimesCompute {
			figures.Compute = nil
			figures.Blocking = nil
			figures.BlockingShare = nil
		}
		for _, r := range s.Routers {
			if r.Follows(v.Name) {
				router := filled[result.Router]()
				router.Hijacks = slices.Repeat(router.Hijacks, len(s.Hijacks))
				figures.Routers[r.Name] = router
			}
		}
		sample.Validators[v.Name] = figures
	}
	return sample
}

// filled returns a value of which JSON omits nothing. Its lists have one item, and its maps none.
func filled[T any]() *T {
	value := new(T)
	fill(reflect.ValueOf(value).Elem())
	return value
}

func fill(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				fill(v.Field(i))
			}
		}
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case kind == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
	case kind == reflect.String:
		v.SetString("some")
	case kind == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(1)
	case v.CanUint():
		v.SetUint(1)
	case v.CanFloat():
		v.SetFloat(1)
	}
}
