package e2e

import "testing"

// These labs compare times that are seconds apart, and mostly wait. So they run beside each other, but beside no other test.
func TestLabsThatCompareTimes(t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"the quickstart":                                 quickstartOnEachRuntime,
		"slow publication points":                        slowScenarios,
		"routers drop a hijack sooner behind a pipeline": routersDropAHijackSoonerBehindAPipeline,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}
