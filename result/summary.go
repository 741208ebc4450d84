package result

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/text/noun"
	"github.com/rpkilab/rpkilab/internal/text/wrap"
)

// spareColumns are those that a summary gives up for lack of room, in that order.
var spareColumns = []string{"COLD", "MEMORY", "CPU", "P99", "RATIO"}

// writeSummary writes a result of several labs: what to beware of, one table, and then each finding once.
func (r *Result) writeSummary(b *strings.Builder) {
	groups := r.Groups()
	warnings := r.Warnings()
	b.WriteString("\n")
	writeTitle(b, r.Scenario+": "+extentText(groups))
	for _, caution := range r.cautions(len(warnings)) {
		b.WriteString(wrap.Indented("caution: ", "  ", caution))
	}
	b.WriteString("\n")
	first := groups[0].Points[0]
	if len(groups) == 1 && first.WatchTables() != nil {
		writeTitle(b, fmt.Sprintf("At %s; result.json has the other repeats", r.NameOf(first)))
		first.writeWatched(b)
	}
	for i, t := range r.pooledTables(groups, true) {
		if i == 0 && len(groups) > 1 && first.WatchTables() != nil {
			t.Notes = append(t.Notes, "summary.md and the report have the watched routes of each sweep point.")
		}
		laid, notes := fitSummary(t, r.SweptPaths())
		if slices.Contains(laid.Header, "RATIO") {
			notes = append(notes, r.ratioNote())
		}
		writeTable(b, t.Title, laid, append(notes, t.Notes...)...)
	}
	before := b.Len()
	r.writeFirstDiagnoses(b)
	writeChecks(b, append(r.PooledFindings(), r.pooledChecks()...))
	if b.Len() > before && len(warnings) > 0 {
		b.WriteString("\n")
	}
	for _, warning := range warnings {
		b.WriteString(wrap.Indented("warning: ", "  ", warning))
	}
}

// extentText says how many sweep points and repeats were run.
func extentText(groups []*Group) string {
	repeats := 0
	labs := 0
	for _, g := range groups {
		repeats = max(repeats, len(g.Points))
		labs += len(g.Points)
	}
	text := noun.Count(len(groups), "sweep point")
	if len(groups) == 1 {
		text = noun.Count(repeats, "repeat")
	} else if repeats > 1 {
		text += fmt.Sprintf(", with %d repeats each", repeats)
	}
	if missing := len(groups)*repeats - labs; missing > 0 {
		text += fmt.Sprintf("; %s not run", noun.Count(missing, "lab"))
	}
	return text
}

// cautions returns what a reader must know before the table: who was wrong, and whether there are warnings.
func (r *Result) cautions(warnings int) (list []string) {
	for _, t := range r.troubles() {
		if t.status == OK {
			continue
		}
		text := fmt.Sprintf("%s %s in %d of %d labs", t.validator, t.status.predicate(), len(t.labs), len(r.Points))
		if slices.ContainsFunc(t.labs, func(p *Point) bool { return slices.Contains(p.Unchecked, t.validator) }) {
			text += ", and no expectation mentions it"
		}
		list = append(list, text)
	}
	if warnings == 1 {
		list = append(list, "read these figures with the warning below")
	} else if warnings > 1 {
		list = append(list, fmt.Sprintf("read these figures with the %d warnings below", warnings))
	}
	return list
}

// predicate returns the status as what a sentence says of a validator.
func (s Status) predicate() string {
	switch s {
	case Crashed:
		return "crashed"
	case TimedOut:
		return "timed out"
	default:
		return "was " + string(s)
	}
}

// trouble is the labs in which a validator had one status, and something went wrong.
type trouble struct {
	validator string
	status    Status
	labs      []*Point
}

func (r *Result) troubles() (list []*trouble) {
	for _, p := range r.Points {
		for _, name := range p.Order {
			v := p.Validators[name]
			if v.Status == OK && v.Diagnosis() == nil {
				continue
			}
			i := slices.IndexFunc(list, func(t *trouble) bool { return t.validator == name && t.status == v.Status })
			if i < 0 {
				i = len(list)
				list = append(list, &trouble{validator: name, status: v.Status})
			}
			list[i].labs = append(list[i].labs, p)
		}
	}
	return list
}

// writeFirstDiagnoses spells out the first lab of each trouble.
func (r *Result) writeFirstDiagnoses(b *strings.Builder) {
	for _, t := range r.troubles() {
		lines := t.labs[0].Validators[t.validator].Diagnosis()
		if lines == nil {
			continue
		}
		title := fmt.Sprintf("%s at %s", t.validator, r.NameOf(t.labs[0]))
		if len(t.labs) > 1 {
			title += fmt.Sprintf(", the first of %d such labs", len(t.labs))
		}
		writeNote(b, title+":")
		for _, line := range lines {
			b.WriteString(wrap.Indented("    ", "      ", line))
		}
	}
}

// fitSummary lays out a pooled table as one table, and returns the notes that its layout needs. The swept values
// have columns if those cost no more than the first spare column, and else they head their rows.
func fitSummary(t Table, paths []string) (_ wrap.Table, notes []string) {
	figures := Table{Columns: t.Columns[len(paths):]}
	var headings []string
	for _, row := range t.Rows {
		figures.Rows = append(figures.Rows, row[len(paths):])
		headings = append(headings, headingOf(paths, row))
	}
	laid := withoutIfAll(figures.forTerminal(), "STATUS", string(OK))
	laid = withoutIfAll(laid, "RATIO", "-")
	if len(paths) > 0 {
		names := shortNames(paths, laid.Header)
		beside := wrap.Table{Header: slices.Concat(names, laid.Header)}
		for i, row := range laid.Rows {
			beside.Rows = append(beside.Rows, slices.Concat(t.Rows[i][:len(paths)], row))
		}
		if beside.Without(spareColumns[0]).Fits() {
			laid = beside
			notes = legendOf(names, paths)
		} else {
			laid.Headings = headings
		}
	}
	var dropped []string
	for _, column := range spareColumns {
		if !laid.Fits() && slices.Contains(laid.Header, column) {
			laid = laid.Without(column)
			dropped = append(dropped, column)
		}
	}
	if dropped != nil {
		notes = append(notes, fmt.Sprintf("summary.md also has %s.", strings.Join(dropped, ", ")))
	}
	return laid, notes
}

func headingOf(paths, values []string) string {
	var parts []string
	for i, path := range paths {
		parts = append(parts, path+"="+values[i])
	}
	return strings.Join(parts, ", ")
}

// shortNames returns a column's name for each path: its last part in capitals, or the whole path if that part
// is a number or would not tell it from another column.
func shortNames(paths, taken []string) (names []string) {
	last := func(path string) string { return strings.ToUpper(path[strings.LastIndex(path, ".")+1:]) }
	for _, path := range paths {
		name := last(path)
		isShared := slices.ContainsFunc(paths, func(other string) bool { return other != path && last(other) == name })
		if isShared || strings.Trim(name, "0123456789") == "" || slices.Contains(slices.Concat(taken, spareColumns), name) {
			name = path
		}
		names = append(names, name)
	}
	return names
}

// legendOf returns a note that explains the names that are not whole paths, if there are any.
func legendOf(names, paths []string) []string {
	var parts []string
	for i, name := range names {
		if !strings.EqualFold(name, paths[i]) {
			parts = append(parts, name+" is "+paths[i])
		}
	}
	if parts == nil {
		return nil
	}
	return []string{strings.Join(parts, ", and ") + "."}
}
