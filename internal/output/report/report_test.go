package report

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
	"github.com/rpkilab/rpkilab/internal/testenv/need"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/pubpoint"
	"github.com/rpkilab/rpkilab/result"
	"github.com/rpkilab/rpkilab/rov"
)

const hostile = "<script>document.title='run'</script>\"'`|]]>&"

// save writes a made-up sweep in which the last point of each lab is the straggler.
func save(t *testing.T, points, pubpoints int, latency time.Duration) (string, *result.Result) {
	directory := t.TempDir()
	r := &result.Result{Format: result.Format, Scenario: hostile, Complete: true}
	out, err := resultdir.Create(directory, []byte("name: "+hostile+"\nseed: "+latency.String()), r)
	rig.Must(t, err)
	stats := result.Describe([]time.Duration{latency})
	for i := range points {
		label, _ := json.Marshal(hostile)
		p := &result.Point{
			Sweep:    map[string]json.RawMessage{"topology.pubpoints": fmt.Append(nil, 10*(i+1)), hostile: label},
			Topology: generator.Size{Pubpoints: pubpoints}, Floor: stats, Order: []string{"good", "lossy"}, Warnings: []string{hostile},
			Checks: []result.Check{{Expression: hostile, Measured: "x = 42"}},
			Validators: map[string]*result.Validator{
				"good":  {Status: result.OK, Version: hostile, Latency: stats, Compute: stats, Rounds: []result.Round{{}, {Round: 1, Latency: stats, Commits: []result.Seconds{1}}}},
				"lossy": {Status: result.Incomplete, Counts: result.Counts{Missing: 1}, Rounds: []result.Round{{}, {Round: 1}}, Differences: []result.Difference{{Missing: true, VRP: rov.VRP{Prefix: netip.MustParsePrefix("10.0.0.0/8"), MaxLength: 8}}}},
			},
		}
		var updates []resultdir.Update
		var syncs []resultdir.Sync
		for n := range pubpoints {
			name := generator.PointName(fmt.Sprint("pp-", n+1))
			updates = append(updates, resultdir.Update{Round: 1, Validator: "good", Fate: resultdir.Delivered, Latency: latency + time.Duration(n)*time.Millisecond, HeldBy: name, Held: time.Duration(n+1) * time.Millisecond})
			syncs = append(syncs, resultdir.Sync{Round: 1, Validator: "good", Sync: pubpoint.Sync{Point: name, Transport: pubpoint.RRDP, Duration: time.Duration(n) * time.Millisecond}})
		}
		rig.Must(t, out.Append(i, updates, syncs, nil))
		r.Points = append(r.Points, p)
	}
	rig.Must(t, errors.Join(out.Save(r), out.Close()))
	return directory, r
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	rig.Must(t, err)
	return string(text)
}

func wellFormed(t *testing.T, name, text string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(text)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return
		}
		if e, _ := token.(xml.StartElement); err != nil || e.Name.Local == "script" {
			t.Fatalf("%s: %v, at %v", name, err, token)
		}
	}
}

func TestLongPageIsSmallAndSelfContainedAtTenThousandPoints(t *testing.T) {
	directory, _ := save(t, 16, 10_000, time.Second)
	rig.Must(t, Write(directory))
	page := read(t, directory, resultdir.ReportFile)
	if len(page) > 5e6 || regexp.MustCompile(`<script|src=|@import|url\(|href="[^d]`).MatchString(page) {
		t.Errorf("the page has %d bytes, or needs something else", len(page))
	}
	for _, want := range []string{">failed</span> " + html.EscapeString(hostile[:8]), "x = 42", "pp-10000 was the last to end, at 10.00s", "9988 others", "Mean latency by publication points"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	charts, _ := filepath.Glob(filepath.Join(directory, resultdir.ChartsDir, "*.svg"))
	for _, path := range charts {
		wellFormed(t, path, read(t, path))
		if strings.Contains(read(t, path), "NaN") {
			t.Errorf("%s has a coordinate that is no number", path)
		}
	}
	if len(charts) != 3+16*7 {
		t.Errorf("%d charts", len(charts))
	}
}

func TestComparison(t *testing.T) {
	before, _ := save(t, 1, 3, 2*time.Second)
	after, _ := save(t, 1, 3, time.Second)
	var table bytes.Buffer
	path := filepath.Join(t.TempDir(), "c.html")
	rig.Must(t, Compare(&table, path, []string{before, after}))
	if page := read(t, path); !strings.Contains(table.String(), "-50.0%") || !strings.Contains(page, "-50.0%") || !strings.Contains(page, "<pre>seed: 2s</pre>") {
		t.Errorf("got:\n%s", &table)
	}
	rig.Must(t, os.WriteFile(filepath.Join(after, resultdir.UpdatesFile), []byte(strings.Replace(read(t, after, resultdir.UpdatesFile), "1.001000", "soon", 1)), 0o644))
	if err := Compare(&table, path, []string{before, after}); err == nil || !strings.Contains(err.Error(), `updates.csv:3: latency_s is "soon"`) {
		t.Errorf("got %v", err)
	}
}

func TestSummariesKeepTextAsText(t *testing.T) {
	directory, r := save(t, 2, 1, time.Second)
	rig.Must(t, WriteSummaries(directory, []Outcome{{Scenario: hostile, Result: r}, {Scenario: "broken", Err: errors.New("a node died\n\x00" + hostile)}}))
	var got junitSuites
	rig.Must(t, xml.Unmarshal([]byte(read(t, directory, resultdir.JUnitFile)), &got))
	if s := got.Suites; s[0].Name != hostile || s[0].Tests != 3 || s[0].Failures != 2 || s[0].Cases[1].Failure.Message != "x = 42" || s[1].Errors != 1 {
		t.Errorf("got %+v", s)
	}
	if markdown := read(t, directory, resultdir.SummaryFile); !strings.HasPrefix(markdown, "## `` "+hostile+" ``: failed\n") {
		t.Errorf("got:\n%s", markdown)
	}
}

// inspector opens every section of a page in a frame of some width, and lists
// what a reader would trip on.
const inspector = `<iframe src="report.html" style="width: %dpx; height: 900px; border: 0" onload="
const page = this.contentDocument, found = [];
page.querySelectorAll('details').forEach(d => d.open = true);
if (page.title == 'run') found.push('a script ran');
if (page.documentElement.scrollWidth > page.documentElement.clientWidth) found.push('the page scrolls sideways');
for (const svg of page.querySelectorAll('svg')) {
  const frame = svg.getBoundingClientRect(), boxes = [];
  for (const text of svg.querySelectorAll('text')) {
    const b = text.getBoundingClientRect();
    if (b.left < frame.left - 1 || b.right > frame.right + 1 || b.bottom > frame.bottom + 1) found.push('cut off: ' + text.textContent);
    if (Math.min(b.height, 12 * frame.width / 440) < 8.5) found.push('too small: ' + text.textContent);
    if (boxes.some(o => o.left < b.right - 1 && b.left < o.right - 1 && o.top < b.bottom - 2 && b.top < o.bottom - 2)) found.push('overlaps: ' + text.textContent);
    boxes.push(b);
  }
}
document.title = page.querySelectorAll('svg').length + ' charts; ' + found.join('; ');
"></iframe>`

// inspect returns what the inspector finds in a directory's report.
func inspect(t *testing.T, directory string, width int) string {
	t.Helper()
	path := filepath.Join(directory, "inspect.html")
	rig.Must(t, os.WriteFile(path, fmt.Appendf(nil, inspector, width), 0o644))
	dom, err := exec.CommandContext(t.Context(), need.Program(t, "chromium"),
		"--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files",
		"--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir="+t.TempDir(), "--dump-dom", "file://"+path).Output()
	rig.Must(t, err)
	return regexp.MustCompile(`<title>(.*?)</title>|$`).FindStringSubmatch(string(dom))[1]
}

func TestLongPageInABrowser(t *testing.T) {
	directory, _ := save(t, 2, 10_000, time.Second)
	rig.Must(t, Write(directory))
	for _, width := range []int{1280, 375} {
		if got := inspect(t, directory, width); got != "17 charts; " {
			t.Errorf("%d pixels wide: %.600s", width, got)
		}
	}
	if got := inspect(t, directory, 200); !strings.Contains(got, "too small") {
		t.Errorf("the inspector finds nothing wrong even at 200 pixels: %s", got)
	}
}

func TestWarningsAndWrongValidatorsAreAtTheTop(t *testing.T) {
	directory, r := save(t, 12, 1, time.Second)
	r.Passed = true
	for _, p := range r.Points {
		p.Checks = nil
		p.Warnings = nil
		p.Validators["lossy"].Stderr, p.Validators["lossy"].Log = []string{"```", hostile}, "logs/lossy.log"
		p.Conclude()
	}
	r.Points[11].Warnings = []string{"the last point is doubtful"}
	text, err := json.Marshal(r)
	rig.Must(t, err)
	rig.Must(t, os.WriteFile(filepath.Join(directory, resultdir.ResultFile), text, 0o644))
	var table, compared bytes.Buffer
	comparison := filepath.Join(t.TempDir(), "c.html")
	rig.Must(t, errors.Join(Write(directory), WriteSummaries(directory, []Outcome{{Result: r}}), r.WriteTable(&table), Compare(&compared, comparison, []string{directory, directory})))

	page := read(t, directory, resultdir.ReportFile)
	markdown := read(t, directory, resultdir.SummaryFile)
	for name, c := range map[string]struct{ text, below string }{
		"report": {page, "<details"}, "comparison": {read(t, comparison), "<h3"}, "summary": {markdown, "| Validator |"},
		"compared table": {compared.String(), "VALIDATOR"},
	} {
		top, _, _ := strings.Cut(c.text, c.below)
		if !strings.Contains(top, "the last point is doubtful") || !strings.Contains(c.text, "lossy (incomplete)") {
			t.Errorf("the %s lacks the warning at its top, or the wrong validator:\n%.3000s", name, c.text)
		}
	}
	if top, _, _ := strings.Cut(table.String(), "VALIDATOR"); !strings.Contains(top, "lossy was incomplete in 12 of 12") {
		t.Errorf("the table starts with:\n%s", top)
	}
	if strings.Contains(page, `class="verdict good"`) || strings.Contains(page, `class="fine"`) || strings.Contains(page, "<script>") {
		t.Error("the page has some green, or a validator's output as markup")
	}
	if !strings.Contains(markdown, "````\nlossy, round 0: missing 10.0.0.0/8") {
		t.Errorf("a validator's output can end its block:\n%.2000s", markdown)
	}
	var junit junitSuites
	rig.Must(t, xml.Unmarshal([]byte(read(t, directory, resultdir.JUnitFile)), &junit))
	if s := junit.Suites[0]; s.Skipped != 12 || !strings.Contains(s.Cases[1].Skipped.Text, "logs/lossy.log") || !strings.Contains(s.Cases[0].Output, "doubtful") {
		t.Errorf("got %+v", s)
	}
}

// A result of format 1 need not say which validators its checks mention.
func TestUncheckedValidatorsOfAnEarlierResult(t *testing.T) {
	for expression, want := range map[string]string{
		"validators.good.missing == 0":           "lossy (incomplete)",
		"validators.lossy-too.missing == 0":      "lossy (incomplete)",
		"validators.lossy.missing == 1":          "",
		`validators["lossy"].missing == 1`:       "",
		"all(values(validators), .updates == 0)": "",
	} {
		directory, r := save(t, 1, 1, time.Second)
		r.Points[0].Checks[0].Expression = expression
		text, err := json.Marshal(r)
		rig.Must(t, err)
		rig.Must(t, os.WriteFile(filepath.Join(directory, resultdir.ResultFile), bytes.Replace(text, []byte(`"unchecked":null,`), nil, 1), 0o644))
		if r, err = resultdir.Read(directory); err != nil || r.Unchecked() != want {
			t.Errorf("%s: got %v, %q", expression, err, r.Unchecked())
		}
	}
}
