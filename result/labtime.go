package result

import (
	"time"

	"github.com/rpkilab/rpkilab/internal/text/duration"
)

func (s Seconds) duration() time.Duration { return time.Duration(float64(s) * float64(time.Second)) }

// LabText formats a lab time to about three digits, as in 4.20s, 5m3s or 17h42m.
func (s Seconds) LabText() string {
	switch d := s.duration(); {
	case d >= time.Hour:
		return duration.Format(d.Round(time.Minute))
	case d >= time.Minute || d%time.Second == 0:
		return duration.Format(d.Round(time.Second))
	}
	return s.String()
}

// LabTime converts a measured time to lab time. A nil l stands for a lab with
// rounds, whose times stay as they are.
func (l *Live) LabTime(measured Seconds) Seconds {
	if l == nil {
		return measured
	}
	return measured / Seconds(l.TimeScale)
}

// TimeText formats a measured time in lab time, or as it is if l is nil.
func (l *Live) TimeText(measured Seconds) string {
	if l == nil {
		return measured.String()
	}
	return l.LabTime(measured).LabText()
}

// MeanText returns the [Live.TimeText] of a measured mean, or a dash if s is nil.
func (l *Live) MeanText(s *Stats) string {
	if s == nil {
		return "-"
	}
	return l.TimeText(s.Mean)
}
