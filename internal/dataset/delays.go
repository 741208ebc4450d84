package dataset

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Host is a real host's name, in lower case.
type Host string

// hostOf takes a host, or a URI with or without its scheme.
func hostOf(uri string) Host {
	if _, rest, ok := strings.Cut(uri, "://"); ok {
		uri = rest
	}
	if end := strings.IndexAny(uri, "/:"); end >= 0 {
		uri = uri[:end]
	}
	return Host(strings.ToLower(uri))
}

// Sync is how long one repository took.
type Sync struct {
	// Hosts has its RRDP host, its rsync host or both.
	Hosts []Host
	Took  time.Duration
}

const (
	longestSync       = 24 * time.Hour
	badSeconds  Cause = "not a number of seconds from 0 to 86400"
)

// ReadSyncs reads rpki-client's metrics, its log with a time on each line, or a
// table of hosts and seconds.
func ReadSyncs(path string) (syncs []Sync, report Report, err error) {
	report, err = read(path, func(s *source) (err error) {
		syncs, err = s.syncs()
		return err
	})
	return syncs, report, err
}

var (
	durationMetric = regexp.MustCompile(`^rpki_client_repository_duration(?:_seconds)?\{(.*)\} +(\S+)`)
	uriLabel       = regexp.MustCompile(`(?:notify|carepo)="([^"]+)"`)
)

func (s *source) syncs() (syncs []Sync, err error) {
	if err := s.want(delays); err != nil {
		return nil, err
	}
	add := func(seconds string, hosts ...Host) Cause {
		took, err := time.ParseDuration(strings.TrimSuffix(seconds, "s") + "s")
		if err != nil || took < 0 || took > longestSync {
			return badSeconds
		}
		syncs = append(syncs, Sync{hosts, took})
		return ""
	}
	switch s.format {
	case logFormat:
		syncs, err = s.log()
	case metricsFormat:
		err = s.lines(func(n int, line string, _ bool) error {
			m := durationMetric.FindStringSubmatch(line)
			if m == nil {
				return nil
			}
			var hosts []Host
			for _, label := range uriLabel.FindAllStringSubmatch(m[1], -1) {
				if !strings.HasSuffix(label[1], ".cer") {
					hosts = append(hosts, hostOf(label[1]))
				}
			}
			r := row{source: s, n: n, line: line}
			if s.Rows++; hosts == nil {
				r.leaveOut("it is the fetch of a trust anchor's certificate")
			} else {
				r.leaveOut(add(m[2], hosts...))
			}
			return nil
		})
	default:
		err = s.rows(func(r *row) Cause {
			if !host.MatchString(r.get(hostColumn)) {
				return "not a host"
			} else if !r.headed && len(r.fields) != 2 {
				return badFields
			}
			return add(r.get(secondsColumn), hostOf(r.get(hostColumn)))
		})
	}
	if err == nil && len(syncs) == 0 {
		err = errors.New("it has the time of no repository")
	}
	return syncs, err
}

var (
	logEvent = regexp.MustCompile(`(\S+?):? (pulling from|loaded from network|load from network failed|synchronisation timeout)`)
	logTime  = regexp.MustCompile(`^\W*(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d|[A-Z][a-z]{2} +\d+ \d\d:\d\d:\d\d|\d{10})([.,]\d+)?`)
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
			return fmt.Errorf("the log has no timestamps: %.80q", line)
		case m[2] == "pulling from":
			s.Rows++
			open[m[1]] = &begun{row{source: s, n: n, line: line}, at}
		case start != nil:
			if delete(open, m[1]); at.Before(start.at) || at.Sub(start.at) > longestSync {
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
