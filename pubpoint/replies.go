package pubpoint

import (
	"io"
	"net/http"
	"strings"

	"github.com/rpkilab/rpkilab/internal/lab/fault"
)

// A point has its files in two more places, for redirects and links to name: under a path of its own
// host, and at a second host, which is another origin.
const (
	movedPath   = "/moved"
	mirrorLabel = "mirror."
)

// PointHost returns the host of the point that answers for a name. Each point also answers for the
// name "mirror." before its own, which faults use as another origin.
func PointHost(name string) string {
	if host, ok := strings.CutPrefix(name, mirrorLabel); ok && strings.Contains(strings.TrimSuffix(host, "."), ".") {
		return host
	}
	return name
}

func isMirror(name string) bool { return PointHost(name) != name }

// sendReply answers a request for a document with what a fault has put in its place.
func sendReply(w http.ResponseWriter, body io.Writer, reply *fault.Reply, host string, doc *document) (Outcome, error) {
	switch reply.Redirect {
	case fault.SameOrigin:
		w.Header().Set("Location", "https://"+host+movedPath+doc.path)
	case fault.OtherOrigin:
		w.Header().Set("Location", "https://"+mirrorLabel+host+doc.path)
	case fault.PlainHTTP:
		w.Header().Set("Location", "http://"+host+movedPath+doc.path)
	case fault.Loop:
		w.Header().Set("Location", "https://"+host+doc.path)
	}
	text := strings.ReplaceAll(reply.Body, "{host}", host)
	if text != "" {
		w.Header().Set("Content-Type", http.DetectContentType([]byte(text)))
	}
	w.WriteHeader(reply.Code())
	var err error
	switch {
	case reply.WithFile:
		err = doc.write(body)
	case text != "":
		_, err = io.WriteString(body, text)
	case reply.Redirect == fault.SameOrigin:
		return Unchanged, nil
	}
	return Failed, err
}
