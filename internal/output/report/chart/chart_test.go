package chart

import (
	"encoding/csv"
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
	"github.com/rpkilab/rpkilab/result"
)

func estimate(mean, ci95 float64) result.Estimate {
	return result.Estimate{N: 5, Mean: mean, CI95: &ci95}
}

// drawnMark is a marker that was read back from an SVG.
type drawnMark struct {
	pixel
	shape string
}

// marksOf returns the markers of a chart, except the first few, which are its legend's.
func marksOf(c Chart, inLegend int) (marks []drawnMark) {
	pattern := regexp.MustCompile(`class="mark" d="M([0-9.]+) ([0-9.]+)([^"]+)"`)
	for _, found := range pattern.FindAllStringSubmatch(string(c.SVG()), -1)[inLegend:] {
		x, _ := strconv.ParseFloat(found[1], 64)
		y, _ := strconv.ParseFloat(found[2], 64)
		marks = append(marks, drawnMark{pixel{x, y}, found[3]})
	}
	return marks
}

func TestFormat(t *testing.T) {
	for want, e := range map[string]result.Estimate{
		"–":             {},
		"42":            {N: 1, Mean: 42},
		"0.0123":        {N: 1, Mean: 0.01234},
		"12.3 ± 0.4":    estimate(12.34, 0.42),
		"-12.3 ± 0.4":   estimate(-12.34, 0.42),
		"771 ± 31":      estimate(771.2, 30.9),
		"6.512 ± 0.002": estimate(6.5123, 0.0021),
		"500 ± 0":       estimate(500, 0),
		"0.001 ± 0.250": estimate(0.001, 0.25),
	} {
		if got := Format(e); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEqualCurvesStayInSight(t *testing.T) {
	points := []Point{{X: 0, Y: 1}, {X: 5, Y: 2}, {X: 10, Y: 2}}
	curves := []Curve{{Name: "a", Points: points}, {Name: "b", Points: points}, {Name: "c", Points: points}}
	for name, c := range map[string]Chart{
		"lines":    Lines{Curves: curves},
		"steps":    Lines{Curves: curves, Steps: true},
		"timeline": Timeline{Curves: curves, End: 12},
	} {
		marks := marksOf(c, len(curves))
		shapes := map[string]bool{}
		for i, a := range marks {
			shapes[a.shape] = true
			for _, b := range marks[:i] {
				if math.Hypot(a.x-b.x, a.y-b.y) < 7 {
					t.Errorf("%s: the marker at %v covers that at %v", name, a.pixel, b.pixel)
				}
			}
		}
		if len(shapes) != len(curves) {
			t.Errorf("%s: three curves have %d shapes of marker", name, len(shapes))
		}
	}
}

func TestSeriesDifferInGrey(t *testing.T) {
	seen := map[Style]bool{}
	for i := range 32 { // A scenario has up to 32 validators.
		seen[Style{dashes: Series(i).dashes, marker: Series(i).marker}] = true
	}
	if len(seen) != 32 {
		t.Errorf("32 curves have %d looks", len(seen))
	}
	bar := Bar{Value: estimate(3, 1), Parts: []float64{1, 1, 1}}
	svg := string(Bars{Parts: []string{"a", "b", "c"}, Bars: []Bar{bar}}.SVG())
	if n := strings.Count(svg, `class="hatch"`); n != 4 || !strings.Contains(svg, `class="whisker"`) {
		t.Errorf("want two hatched parts, in the legend and in the bar, and a whisker; got %d in %s", n, svg)
	}
}

func TestWideDataGetsALogScaleThatKeepsZero(t *testing.T) {
	curve := Curve{Points: []Point{{X: 0, Y: 0}, {X: 1, Y: 0.1}, {X: 2, Y: 10}, {X: 3, Y: 1000}}}
	c := Lines{X: Axis{Name: "Points"}, Y: Axis{Name: "Latency", Unit: "s"}, Curves: []Curve{curve}}
	m := marksOf(c, 1)
	if m[0].y-m[1].y < 20 || math.Abs((m[1].y-m[2].y)-(m[2].y-m[3].y)) > 0.2 {
		t.Errorf("0, 0.1, 10 and 1000 are at %v", m)
	}
	if svg := string(c.SVG()); !strings.Contains(svg, ">Latency (s, log scale)<") || !strings.Contains(svg, ">Points<") {
		t.Errorf("the axes are misnamed in %s", svg)
	}
	curve.Points[0].Y = -500
	if m = marksOf(c, 1); math.Abs((m[0].y-m[1].y)*2-(m[1].y-m[3].y)) > 0.5 {
		t.Errorf("-500, 0.1, 10 and 1000 are at %v", m)
	}
}

func TestAnyValuesGiveWellFormedSVG(t *testing.T) {
	const text = "<b>&\"\x00\uffff"
	for _, values := range [][]float64{nil, {0}, {0, 0}, {1}, {100, 100}, {-1, -2}, {1e-12, 1e12}, {0, 1e-6, 5}} {
		for _, scale := range []Scale{Auto, Linear, Log} {
			axis := Axis{Name: text, Unit: text, Scale: scale}
			curves := []Curve{{Name: text}}
			bars := Bars{Title: text, Axis: axis, Bars: []Bar{{Name: "none"}}}
			for _, value := range values {
				curves[0].Points = append(curves[0].Points, At(value, estimate(value, 2)))
				bars.Bars = append(bars.Bars, Bar{Group: text, Name: text, Value: estimate(value, 2)})
			}
			for _, c := range []Chart{
				bars,
				Lines{Subtitle: text, X: axis, Y: axis, Curves: curves},
				Lines{X: axis, Y: axis, Curves: curves, Steps: true},
				Timeline{Curves: curves},
			} {
				svg := string(c.SVG())
				err := xml.Unmarshal([]byte(svg), new(struct{}))
				if err != nil || regexp.MustCompile(`NaN|Inf|%!|<b>`).MatchString(svg) {
					t.Fatalf("%v on scale %d: %v in %s", values, scale, err, svg)
				}
			}
		}
	}
}

func TestCSVHasTheDataAndKeepsTextAsText(t *testing.T) {
	axis := Axis{Name: "Latency", Unit: "s"}
	curve := Curve{Name: "@a,\"b", Points: []Point{At(5, estimate(1, 3))}}
	lines := Lines{X: Axis{Name: "=x"}, Y: axis, Curves: []Curve{curve}}
	bars := Bars{
		Axis:  axis,
		Parts: []string{"compute", "blocking"},
		Bars:  []Bar{{Group: "-g", Name: "+a", Value: estimate(3, 0.5), Parts: []float64{1, 2}}, {Name: "lost"}},
	}
	for _, c := range []struct {
		chart Chart
		want  [][]string
	}{
		{lines, [][]string{{"series", "'=x", "Latency (s)", "low", "high", "n"}, {"'@a,\"b", "5", "1", "-2", "4", "5"}}},
		{bars, [][]string{
			{"group", "name", "Latency (s)", "ci95", "n", "compute", "blocking"},
			{"'-g", "'+a", "3", "0.5", "5", "1", "2"},
			{"", "lost", "", "", "0", "", ""},
		}},
	} {
		got, err := csv.NewReader(strings.NewReader(string(c.chart.CSV()))).ReadAll()
		if err != nil || !slices.EqualFunc(got, c.want, slices.Equal) {
			t.Errorf("got %q, %v; want %q", got, err, c.want)
		}
	}
}

func TestClearRemovesOnlyCharts(t *testing.T) {
	directory := t.TempDir()
	rig.Must(t, Write(directory, "ours", Lines{}))
	for name, text := range map[string]string{
		"released.svg": `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 440 263" width="440"></svg>`,
		"own.svg":      "<svg/>",
		"own.csv":      "a,b\n",
		"ours.pdf":     "",
	} {
		rig.Must(t, os.WriteFile(filepath.Join(directory, name), []byte(text), 0o644))
	}
	rig.Must(t, Clear(directory))
	rig.Must(t, Clear(filepath.Join(directory, "absent")))
	files, err := os.ReadDir(directory)
	rig.Must(t, err)
	var left []string
	for _, file := range files {
		left = append(left, file.Name())
	}
	if want := []string{"ours.pdf", "own.csv", "own.svg"}; !slices.Equal(left, want) {
		t.Errorf("got %v, want %v", left, want)
	}
}
