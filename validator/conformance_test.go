package validator_test

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/validator"
)

// overturned is the suite's verdicts that an RFC contradicts.
var overturned = map[string]string{
	"badMFTStartCrossed.mft":         "RFC 9286 section 5.1: a validity that differs from the manifest's times is no error",
	"badMFTEndCrossed.mft":           "RFC 9286 section 5.1, likewise",
	"badCMSSigInfoWrongSigAlg.roa":   "RFC 7935 section 2: rsaEncryption must be accepted",
	"goodCertCRLDP2DistPt.cer":       "RFC 6487 section 4.8.6: there must be only one distribution point",
	"goodMFTUnkownFileExtension.mft": "RFC 9286 section 6.4: it lists foo.nul, which the suite lacks",
}

var citation = regexp.MustCompile(`\(RFC \d+ section [\d.]+\)`)

// validateTree returns the problems of an offline run, by URI.
func validateTree(t *testing.T, tal, tree, at string) (validator.Report, map[string]string) {
	t.Helper()
	anchors, err := validator.LoadAnchors(tal)
	rig.Must(t, err)
	now, err := time.Parse(time.RFC3339, at)
	rig.Must(t, err)
	v, err := validator.New(validator.Options{Anchors: anchors, Offline: tree, Now: func() time.Time { return now }})
	rig.Must(t, err)
	defer func() { rig.Must(t, v.Close()) }()
	report, err := v.Run(t.Context())
	rig.Must(t, err)
	problems := map[string]string{}
	for _, p := range report.Problems {
		problems[p.URI] += p.Err.Error()
	}
	return report, problems
}

func TestBBNConformanceSuite(t *testing.T) {
	const base, at = "rsync://rpki.bbn.com/conformance/", "2026-01-01T00:00:00Z"
	suite := need.Corpus(t, "objects/bbn-conformance")
	tree := t.TempDir()
	rig.Must(t, os.CopyFS(filepath.Join(tree, strings.TrimPrefix(base, "rsync://")), os.DirFS(suite)))
	_, problems := validateTree(t, filepath.Join(suite, "tals", "root.tal"), tree, at)
	if cause := problems[base+"root.cer"] + problems[base+"root/root.mft"]; cause != "" {
		t.Fatal(cause)
	}
	counts := map[bool]int{}
	rig.Must(t, fs.WalkDir(os.DirFS(suite), ".", func(file string, _ fs.DirEntry, err error) error {
		directory, name := path.Split(file)
		good := strings.HasPrefix(name, "good")
		if err != nil || directory == "tals/" || (!good && !strings.HasPrefix(name, "bad")) {
			return err
		}
		cause := problems[base+file]
		manifests, _ := fs.Glob(os.DirFS(suite), directory+"*.mft")
		switch {
		case directory == "":
			_, own := validateTree(t, filepath.Join(suite, "tals", strings.TrimSuffix(name, ".cer")+".tal"), tree, at)
			cause = own[base+file]
		case directory == "root/":
		case problems[base+strings.TrimSuffix(directory, "/")+".cer"] != "":
			t.Errorf("%s was never reached", file)
		case cause == "": // a bad CRL fails its manifest, and must be named for it
			cause = problems[base+manifests[0]]
			if !good && !strings.Contains(cause, name) {
				cause = ""
			}
		}
		t.Logf("%s: %s", name, cause)
		counts[good]++
		if accepted := cause == ""; (accepted == good) == (overturned[name] != "") || (!accepted && !citation.MatchString(cause)) {
			t.Errorf("%s: accepted: %v; %s", file, accepted, cause)
		}
		return nil
	}))
	if counts[true] != 72 || counts[false] != 284 {
		t.Errorf("the suite has %d good and %d bad objects", counts[true], counts[false])
	}
}

// The chain's manifests are in BER, and its second lists two files that the collection lacks.
func TestRIPEChainOf2019(t *testing.T) {
	chain := need.Corpus(t, "objects/ripe-2019-chain")
	tree := t.TempDir()
	for name, place := range map[string]string{
		"ta.cer": "ta/ripe-ncc-ta.cer", "ta.mft": "repository/ripe-ncc-ta.mft", "ta.crl": "repository/ripe-ncc-ta.crl",
		"ca1.cer": "repository/2a7dd1d787d793e4c8af56e197d4eed92af6ba13.cer",
		"ca1.mft": "repository/aca/Kn3R14fXk-TIr1bhl9Tu2Sr2uhM.mft", "ca1.crl": "repository/aca/Kn3R14fXk-TIr1bhl9Tu2Sr2uhM.crl",
	} {
		data, err := os.ReadFile(filepath.Join(chain, name))
		rig.Must(t, err)
		put(t, filepath.Join(tree, "rpki.ripe.net", place), data)
	}
	report, problems := validateTree(t, filepath.Join(chain, "ripe.tal"), tree, "2019-04-06T12:00:00Z")
	cause := problems["rsync://rpki.ripe.net/repository/aca/Kn3R14fXk-TIr1bhl9Tu2Sr2uhM.mft"]
	if report.Anchors != 1 || len(problems) != 1 || !strings.Contains(cause, ".cer is listed and missing (RFC 9286 section 6.4)") {
		t.Errorf("got %+v", report)
	}
}

func put(t *testing.T, file string, data []byte) {
	t.Helper()
	rig.Must(t, os.MkdirAll(filepath.Dir(file), 0o755))
	rig.Must(t, os.WriteFile(file, data, 0o644))
}
