package dataset

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	logEvent = regexp.MustCompile(`(\S+?):? ` +
		`(pulling from|loaded from network|load from network failed|synchronisation timeout)`)
	logTime = regexp.MustCompile(`^\W*(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d|[A-Z][a-z]{2} +\d+ \d\d:\d\d:\d\d|\d{10})` +
		`([.,]\d+)?`)
)

// timeOf reads ISO, syslog and Unix times. Only their differences matter.
func timeOf(line string) (t time.Time, ok bool) {
	m := logTime.FindStringSubmatch(line)
	if m == nil {
		return t, false
	}
	fraction, _ := time.ParseDuration("0" + strings.Replace(m[2], ",", ".", 1) + "s")
	if seconds, err := strconv.ParseInt(m[1], 10, 64); err == nil {
		return time.Unix(seconds, 0).Add(fraction), true
	}
	for _, form := range []string{"2006-01-02T15:04:05", time.DateTime, time.Stamp} {
		if t, err := time.Parse(form, m[1]); err == nil {
			return t.Add(fraction), true
		}
	}
	return t, false
}

// log times each repository from its "pulling from" to its success or failure.
func (s *source) log() (syncs []Sync, err error) {
	type begun struct {
		row
		at time.Time
	}
	open := map[string]*begun{}
	err = s.lines(func(n int, line string, _ bool) error {
		m := logEvent.FindStringSubmatch(line)
		if m == nil || strings.HasPrefix(m[1], "ta/") {
			return nil
		}
		at, ok := timeOf(line)
		switch start := open[m[1]]; {
		case !ok:
			return fmt.Errorf("the log has no timestamps: %.80q; %s", line, advice[delays])
		case m[2] == "pulling from":
			s.Rows++
			open[m[1]] = &begun{row{source: s, n: n, line: line}, at}
		case start == nil && m[2] == "loaded from network":
			s.Rows++
			s.skip("the log has no start for the sync", lineAt(n, line))
		case start != nil:
			delete(open, m[1])
			if at.Before(start.at) || at.Sub(start.at) > longestSync {
				start.leaveOut(badSeconds)
			} else {
				syncs = append(syncs, Sync{[]Host{hostOf(strings.TrimPrefix(m[1], ".rsync/"))}, at.Sub(start.at)})
			}
		}
		return nil
	})
	for _, start := range slices.SortedFunc(maps.Values(open), func(a, b *begun) int { return a.n - b.n }) {
		start.leaveOut("the log has no end for the sync")
	}
	return syncs, err
}
