package adapter

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

const (
	defaultSettle = Duration(90 * time.Second)
	defaultIdle   = Duration(2 * time.Second)
)

// RTR describes a validator that stays up and has its own server.
type RTR struct {
	Port uint16 `yaml:"port"`
	// Refresh is the signal that starts a run. With none, the validator's own timer does.
	Refresh Signal `yaml:"refresh"`
	// LeastRefresh is the shortest time between runs that {refresh} can set.
	LeastRefresh Duration `yaml:"least_refresh"`
	// RunEnded is the sign of a run's end. With none, a run is over once the
	// validator has done nothing for Idle.
	RunEnded *Sign    `yaml:"run_ended"`
	Idle     Duration `yaml:"idle"`
	// Settle is how long to wait for more, past the longest injected delay, while
	// the VRPs are not right.
	Settle Duration `yaml:"settle"`
}

// Sign is the log line or the metric that shows that a run has ended.
type Sign struct {
	// Log is a regular expression for a line of standard output or standard error.
	Log string `yaml:"log"`
	// Metric rises at the end of each run. The validator serves it in Prometheus's
	// text format, on loopback at Port and Path.
	Metric string `yaml:"metric"`
	Port   uint16 `yaml:"port"`
	Path   string `yaml:"path"`
}

// check checks the settings and fills in their defaults.
func (r *RTR) check(doc *yamldoc.Document) error {
	r.Settle = cmp.Or(r.Settle, defaultSettle)
	r.Idle = cmp.Or(r.Idle, defaultIdle)
	r.LeastRefresh = max(r.LeastRefresh, Duration(time.Second))
	if r.Port == 0 {
		return doc.Errorf("rtr.port", "give the port that the validator serves RTR on")
	}
	s := r.RunEnded
	switch {
	case s == nil:
		return nil
	case (s.Log == "") == (s.Metric == ""):
		return doc.Errorf("rtr.run_ended", "give either log or metric")
	case s.Log != "" && (s.Port != 0 || s.Path != ""):
		return doc.Errorf("rtr.run_ended", "port and path are for a metric")
	case s.Metric != "" && s.Port == 0:
		return doc.Errorf("rtr.run_ended.metric", "also give the port that the validator serves its metrics on")
	case s.Path != "" && !strings.HasPrefix(s.Path, "/"):
		return doc.Errorf("rtr.run_ended.path", "%q does not start with a slash", s.Path)
	}
	s.Path = cmp.Or(s.Path, "/metrics")
	if _, err := regexp.Compile(s.Log); err != nil {
		return doc.Errorf("rtr.run_ended.log", "%v", err)
	}
	return nil
}

// Signal is a signal's name.
type Signal string

var signals = map[Signal]syscall.Signal{
	"SIGHUP":  syscall.SIGHUP,
	"SIGUSR1": syscall.SIGUSR1,
	"SIGUSR2": syscall.SIGUSR2,
	"SIGALRM": syscall.SIGALRM,
}

// Number returns the signal's number, or zero if s is empty.
func (s Signal) Number() syscall.Signal { return signals[s] }

// UnmarshalText reads a name such as SIGUSR1.
func (s *Signal) UnmarshalText(text []byte) error {
	*s = Signal("SIG" + strings.TrimPrefix(strings.ToUpper(string(text)), "SIG"))
	if s.Number() == 0 {
		return fmt.Errorf("%q is not one of SIGHUP, SIGUSR1, SIGUSR2 and SIGALRM", text)
	}
	return nil
}

// Duration is a time with its unit.
type Duration time.Duration

// UnmarshalText reads a time such as 90s.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := fault.ParseTime(text)
	*d = Duration(parsed)
	return err
}
