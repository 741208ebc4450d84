package dataset

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
)

// Host is a real host's name, in lower case.
type Host string

// hostOf returns the host in its argument, which is a host, or a URI with or without its scheme.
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
	switch s.format {
	case logFormat:
		syncs, err = s.log()
	case metricsFormat:
		syncs, err = s.metrics()
	default:
		syncs, err = s.syncRows()
	}
	if err == nil && len(syncs) == 0 {
		err = fmt.Errorf("it has the time of no repository; %s", advice[delays])
	}
	return syncs, err
}

var decimalComma = regexp.MustCompile(`^(\d+),(\d+)( ?[a-z]*)$`)

// parseSeconds reads a number of seconds, or a time with its unit.
func parseSeconds(text string, separator byte) (time.Duration, Cause) {
	// The comma in 0,815 is a decimal comma. The one in 1,815 is only if semicolons separate the fields.
	if m := decimalComma.FindStringSubmatch(text); m != nil && (separator == ';' || len(m[2]) != 3 || m[1] == "0") {
		text = m[1] + "." + m[2] + m[3]
	}
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	took, err := time.ParseDuration(strings.Replace(text, " ", "", 1))
	if err != nil || took < 0 || took > longestSync || groupedDigits.MatchString(strings.TrimRight(text, "ms ")) {
		return 0, badSeconds
	}
	return took, ""
}

func (s *source) metrics() (syncs []Sync, err error) {
	err = s.lines(func(n int, line string, ended bool) error {
		m := durationMetric.FindStringSubmatch(strings.TrimSpace(line))
		if m == nil {
			return nil
		}
		s.Rows++
		s.cautionIfUnended(ended)
		var hosts []Host
		for _, label := range uriLabel.FindAllStringSubmatch(m[1], -1) {
			if extensionOf(label[1]) != ".cer" {
				hosts = append(hosts, hostOf(label[1]))
			}
		}
		took, cause := parseSeconds(m[2], ' ')
		if hosts == nil {
			cause = "it is the fetch of a trust anchor's certificate"
		}
		if cause == "" {
			syncs = append(syncs, Sync{hosts, took})
		} else {
			s.skip(cause, lineAt(n, line))
		}
		return nil
	})
	return syncs, err
}

// syncRows reads a table of hosts and times.
func (s *source) syncRows() (syncs []Sync, err error) {
	const notAHost Cause = "not a host"
	head, _ := s.Peek(headBytes)
	rows := sample{headLines(head), s.preamble, s.separator}.rows(s.preamble, sampleRows)
	realHosts := most(rows, func(row cells) bool { return strings.Contains(row.at(s.columns[hostColumn]-1), ".") })
	err = s.rows(func(r *row) Cause {
		name := r.get(hostColumn)
		switch {
		case !host.MatchString(name) || isTotal(name):
			return notAHost
		case realHosts && !strings.Contains(name, ".") && !couldNamePoint(hostOf(name)):
			return notAHost // such as a total in another language
		case !r.headed && strings.Join(r.fields[min(2, len(r.fields)):], "") != "":
			return badFields
		}
		text := r.get(secondsColumn)
		if r.columns[secondsColumn] == 0 {
			text = strings.TrimSuffix(r.get(millisecondsColumn), "ms") + "ms"
		}
		took, cause := parseSeconds(text, r.separator)
		if cause == "" {
			syncs = append(syncs, Sync{[]Host{hostOf(name)}, took})
		}
		return cause
	})
	return syncs, err
}

// couldNamePoint reports whether a name with no dot is like those of a lab's points.
func couldNamePoint(name Host) bool {
	registries := slices.Collect(maps.Values(registryDomains))
	return strings.Contains(string(name), "-") || slices.Contains(registries, generator.PointName(name))
}
