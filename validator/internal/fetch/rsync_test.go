package fetch

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func FuzzModule(f *testing.F) {
	f.Add("rsync://a.test:873/m/x/y.roa")
	f.Fuzz(func(t *testing.T, uri string) {
		module, err := Module(uri)
		path := strings.TrimSuffix(strings.TrimPrefix(uri, rsyncScheme), "/")
		if err == nil && (!strings.HasPrefix(uri, module) || !filepath.IsLocal(path) || filepath.Clean(path) != path ||
			strings.Contains(module, "/-") || strings.ContainsAny(module, "*?[]@ \\$'\"")) {
			t.Fatalf("accepted as %q", module)
		}
	})
}

func TestMirrorsAreBoundedAndSwept(t *testing.T) {
	f := &Fetcher{Options: Options{Mirror: t.TempDir()}}
	for _, module := range []string{"a/kept", "a/gone", "b/gone"} {
		if err := errors.Join(os.MkdirAll(filepath.Join(f.Mirror, module), 0o755), os.WriteFile(filepath.Join(f.Mirror, module, "file"), make([]byte, 1<<20), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	ctx, stop := context.WithCancelCause(t.Context())
	watchSize(ctx, f.Mirror, 2<<20, time.Millisecond, stop)
	if !errors.Is(context.Cause(ctx), errTooLarge) {
		t.Errorf("got %v", context.Cause(ctx))
	}
	err := f.Sweep(func(module string) bool { return module == "rsync://a/kept/" })
	if left, _ := filepath.Glob(filepath.Join(f.Mirror, "*", "*")); err != nil || len(left) != 1 || filepath.Base(left[0]) != "kept" {
		t.Errorf("left %v, %v", left, err)
	}
}
