package result

import (
	"testing"
	"time"
)

func TestDescribe(t *testing.T) {
	var times []time.Duration
	for i := 200; i > 0; i-- {
		times = append(times, time.Duration(i)*time.Second)
	}
	if got := Describe(times); *got != (Stats{Mean: 100.5, P50: 100, P99: 198, Max: 200}) || Describe(nil) != nil {
		t.Errorf("got %+v", got)
	}
}
