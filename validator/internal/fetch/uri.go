package fetch

import (
	"fmt"
	"strings"

	"github.com/rpkilab/rpkilab/internal/rpki/limit"
)

const rsyncScheme = "rsync://"

// Module checks an rsync URI and returns its module's URI, as rsync://HOST/MODULE/.
// What passes is safe as a path under a directory and as an argument of rsync.
func Module(uri string) (string, error) {
	afterScheme, ok := strings.CutPrefix(uri, rsyncScheme)
	host, path, _ := strings.Cut(afterScheme, "/")
	module, _, inModule := strings.Cut(path, "/")
	ok = ok && inModule && len(uri) <= limit.URIBytes && plainName(host, ":") && plainName(module, "") &&
		!strings.ContainsFunc(path, func(r rune) bool { return r <= ' ' || r > '~' || r == '\\' })
	for segment := range strings.SplitSeq(strings.TrimSuffix(path, "/"), "/") {
		ok = ok && segment != "" && segment != "." && segment != ".."
	}
	if !ok {
		return "", fmt.Errorf("%.200q is not a plain rsync URI (RFC 5781)", uri)
	}
	return uri[:len(rsyncScheme)+len(host)+len(module)+2], nil
}

// plainName allows letters and digits, and after the first also ".-_" and extra.
func plainName(name, extra string) bool {
	for i, r := range name {
		alphanumeric := ('a' <= r && r <= 'z') || ('A' <= r && r <= 'Z') || ('0' <= r && r <= '9')
		if !alphanumeric && (i == 0 || !strings.ContainsRune(".-_"+extra, r)) {
			return false
		}
	}
	return name != ""
}
