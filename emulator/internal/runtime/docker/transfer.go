package docker

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/docker/docker/api/types/registry"
)

// keptOutput is how many bytes of a build's output are kept for an error.
const keptOutput = 16 << 10

// linesShown is how many of its last lines the error has, which is enough for a compiler's complaint.
const linesShown = 20

// buildStep matches the line with which the builder starts an instruction.
var buildStep = regexp.MustCompile(`^Step \d+/\d+ : (\w+)`)

// message is an entry in the stream of a transfer.
type message struct {
	Stream      string
	ErrorDetail *struct {
		Code    int
		Message string
	}
	// Error is deprecated in favour of ErrorDetail.
	Error string
}

// failure returns the error that the message reports, or "" if there is none.
func (m message) failure() string {
	if m.ErrorDetail == nil {
		return m.Error
	}
	return cmp.Or(m.ErrorDetail.Message, m.Error, fmt.Sprintf("the engine reports error %d", m.ErrorDetail.Code))
}

// transfer runs a build, a pull, a push or an import, and reads its stream to the
// end, since that is where failures are. It may take any time while data flows.
// The call gets the upload, if there is one, as a reader.
func (e *Engine) transfer(
	ctx context.Context,
	upload []byte,
	call func(context.Context, io.Reader) (io.ReadCloser, error),
) error {
	ctx, stop := e.whileAlive(ctx)
	defer stop()
	ctx, watchdog := watch(ctx, e.limits.work)
	defer watchdog.stop()
	body, err := call(withOwnDeadline(ctx), notifyingReader{bytes.NewReader(upload), watchdog.progress})
	if err != nil {
		return causeOf(ctx, err)
	}
	defer func() { _ = body.Close() }()

	decoder := json.NewDecoder(notifyingReader{body, watchdog.progress})
	output := ""
	for {
		var m message
		err := decoder.Decode(&m)
		if errors.Is(err, io.EOF) {
			return context.Cause(ctx)
		}
		if err != nil {
			return fmt.Errorf("%w%s", causeOf(ctx, err), lastLines(output))
		}
		output += m.Stream
		output = output[max(0, len(output)-keptOutput):]
		if failure := m.failure(); failure != "" {
			return fmt.Errorf("%s%s", failure, lastLines(output))
		}
		if step := buildStep.FindStringSubmatch(m.Stream); step != nil {
			limit := e.limits.work
			if strings.EqualFold(step[1], "RUN") { // a compiler can be silent for long
				limit = e.limits.command
			}
			watchdog.setLimit(limit)
		}
	}
}

func lastLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.TrimRight("\n  "+strings.Join(lines[max(0, len(lines)-linesShown):], "\n  "), "\n ")
}

// loginFor returns the user's login to an image's registry, encoded for the engine.
// If it cannot be had, the registry is tried without, as it may want none.
func (e *Engine) loginFor(ctx context.Context, image string) (string, error) {
	asking, cancel := within(ctx, e.limits.query)
	defer cancel()
	login, err := e.config.LoginFor(asking, image)
	if err != nil && ctx.Err() == nil {
		e.warn(fmt.Errorf("going on with no login for %s: %w", image, err))
	}
	return registry.EncodeAuthConfig(login)
}

// logins returns those of the user's logins that can be had.
func (e *Engine) logins(ctx context.Context) map[string]registry.AuthConfig {
	asking, cancel := within(ctx, e.limits.query)
	defer cancel()
	logins, err := e.config.Logins(asking)
	if err != nil && ctx.Err() == nil {
		e.warn(fmt.Errorf("building without some logins: %w", err))
	}
	return logins
}
