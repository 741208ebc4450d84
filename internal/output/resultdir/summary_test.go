package resultdir

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/result"
)

func TestSummaryKeepsTextAsTextAndCountsRepeats(t *testing.T) {
	r := &result.Result{Sweep: []result.Axis{{Path: "text"}, {Path: "number"}, {Path: "list"}}}
	const header = "text,number,list,validator,metric,n,mean,ci95\n"
	if got := string(pooledCSV(r)); got != header {
		t.Errorf("with no point: %q", got)
	}
	for repeat := range 2 {
		once := &result.Validator{Status: result.Crashed}
		if repeat == 1 {
			once = &result.Validator{Status: result.OK, Latency: &result.Stats{Mean: 1.5}}
		}
		r.Points = append(r.Points, &result.Point{
			Repeat:     repeat,
			Sweep:      map[string]json.RawMessage{"text": []byte(`"=1+1"`), "number": []byte("-2"), "list": []byte("[1, 2]")},
			Order:      []string{"once", "never"},
			Validators: map[string]*result.Validator{"once": once, "never": {Status: result.Crashed, PeakRSS: 2e9}},
		})
	}
	got := string(pooledCSV(r))
	for _, row := range []string{
		"once,latency_s.mean,1,1.5,", "never,latency_s.mean,0,,", "never,peak_rss_bytes,2,2000000000,0",
	} {
		if !strings.Contains(got, "\n"+`'=1+1,-2,"[1,2]",`+row+"\n") {
			t.Errorf("no %s in:\n%s", row, got)
		}
	}
}
