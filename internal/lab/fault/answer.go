package fault

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
)

// Answers gives other HTTP answers to the requests for some kinds of file.
type Answers struct {
	Notification Reply `yaml:"notification,omitempty"`
	Delta        Reply `yaml:"delta,omitempty"`
	Snapshot     Reply `yaml:"snapshot,omitempty"`
	Anchor       Reply `yaml:"anchor,omitempty"`
}

// Reply is an HTTP answer in place of a file. The zero Reply is the file itself.
type Reply struct {
	// Status is 200 by default, or 302 for a redirect.
	Status   int      `yaml:"status,omitempty"`
	Redirect Redirect `yaml:"redirect,omitempty"`
	// Body may hold {host}, which stands for the point's host.
	Body string `yaml:"body,omitempty"`
	// WithFile sends the right file as the body of an error.
	WithFile bool `yaml:"with_file,omitempty"`
}

// Redirect is where a reply sends the client.
type Redirect string

// The targets of a redirect. The first two serve the file.
const (
	SameOrigin  Redirect = "same_origin"
	OtherOrigin Redirect = "other_origin"
	PlainHTTP   Redirect = "http"
	Loop        Redirect = "loop"
)

// Redirects lists the targets of a redirect.
var Redirects = []string{string(SameOrigin), string(OtherOrigin), string(PlainHTTP), string(Loop)}

const htmlPage = "<!DOCTYPE html>\n<html><head><title>Maintenance</title></head><body><p>Back soon.<br></body></html>\n"

func (a Answers) replyFor(resource Resource) Reply {
	switch resource {
	case Notification:
		return a.Notification
	case Delta:
		return a.Delta
	case Snapshot:
		return a.Snapshot
	case Anchor:
		return a.Anchor
	default:
		return Reply{}
	}
}

func (a Answers) affect(e *Effect) {
	e.RRDPOnly = true
	e.Lost.Anchor = e.Lost.Anchor || a.Anchor.losesFile()
	e.Lost.Notification = e.Lost.Notification || a.Notification.losesFile()
	e.Lost.Snapshot = e.Lost.Snapshot || a.Snapshot.losesFile()
	e.Lost.Deltas = e.Lost.Deltas || a.Delta.losesFile()
	e.NotModified = a.Notification.Status == http.StatusNotModified
	e.DeltasEndSync = a.Delta.Redirect == OtherOrigin || a.Delta.Redirect == PlainHTTP
	e.onWire(func(x *Exchange) error {
		if reply := a.replyFor(x.Resource); reply != (Reply{}) && !x.Redirected {
			x.Reply = &reply
		}
		return nil
	})
}

func (r Reply) losesFile() bool { return r != Reply{} && r.Redirect != SameOrigin }

// Code returns the status to send.
func (r Reply) Code() int {
	if r.Redirect != "" {
		return cmp.Or(r.Status, http.StatusFound)
	}
	return cmp.Or(r.Status, http.StatusOK)
}

func (a Answers) check() (field string, err error) {
	for _, resource := range []Resource{Notification, Delta, Snapshot, Anchor} {
		if err := a.replyFor(resource).check(); err != nil {
			return "answer." + string(resource), err
		}
	}
	return "", nil
}

var (
	authorityInText = regexp.MustCompile(`://([^/"'\s<]*)`)
	labHost         = regexp.MustCompile(`^(\{host\}|[a-z0-9.-]+\.test)$`)
)

func (r Reply) check() error {
	code := r.Code()
	switch {
	case code < 200 || code > 599:
		return fmt.Errorf("%d is not an HTTP status from 200 to 599", code)
	case r.Redirect != "" && (code < 301 || code > 303) && code != 307 && code != 308:
		return fmt.Errorf("the status of a redirect is 301, 302, 303, 307 or 308, and not %d", code)
	case r.WithFile && (code < 400 || r.Body != ""):
		return errors.New("with_file needs a status from 400 to 599, and no body")
	case r.Body != "" && (code == http.StatusNoContent || code == http.StatusNotModified):
		return fmt.Errorf("an answer with the status %d has no body", code)
	}
	for _, match := range authorityInText.FindAllStringSubmatch(strings.ReplaceAll(r.Body, namespace, ""), -1) {
		if !labHost.MatchString(match[1]) {
			return fmt.Errorf("the body names %.80q, which is outside the lab; use {host} or a name under .test", match[1])
		}
	}
	return nil
}

// UnmarshalText reads a status, or html for a web page with the status 200.
func (r *Reply) UnmarshalText(text []byte) error {
	if string(text) == "html" {
		*r = Reply{Body: htmlPage}
		return nil
	}
	status, err := strconv.Atoi(string(text))
	if err != nil || status == 0 {
		return fmt.Errorf("%q is not an HTTP status, html, or fields such as {redirect: loop}", text)
	}
	*r = Reply{Status: status}
	return nil
}

// UnmarshalText reads one of [Redirects].
func (r *Redirect) UnmarshalText(text []byte) error { return parseChoice(text, r, Redirects...) }
