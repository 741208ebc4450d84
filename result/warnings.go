package result

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// amount matches a time, a share or a count in a warning. Its first group is the number, and its second the unit or
// the start of what is counted. It does not match the digits of a name or a prefix, nor a round's number.
var amount = regexp.MustCompile(`(?:^| )(\d+(?:\.\d+)?)(%|m?s\b| [A-Za-z])`)

// Warnings returns each distinct warning once. With a sweep or repeats it starts by saying where it applies.
// Warnings that differ only in their amounts count as one, which gives the range of each amount.
func (r *Result) Warnings() (list []string) {
	if len(r.Points) == 1 {
		for _, text := range r.Points[0].Warnings {
			list = append(list, at(r.Points[0].Label(), text))
		}
		return list
	}
	var kinds []string
	texts := map[string][]string{}
	labs := map[string][]*Point{}
	for _, p := range r.Points {
		for _, text := range p.Warnings {
			kind := amount.ReplaceAllString(text, "\x00$2")
			if texts[kind] == nil {
				kinds = append(kinds, kind)
			}
			texts[kind] = append(texts[kind], text)
			labs[kind] = append(labs[kind], p)
		}
	}
	if kinds == nil {
		return nil
	}
	groups := r.Groups()
	for _, kind := range kinds {
		list = append(list, whereText(groups, labs[kind])+": "+withRanges(texts[kind]))
	}
	return list
}

// withRanges merges texts that differ only in their amounts, as "12%" and "40%" into "12–40%".
func withRanges(texts []string) string {
	places := amount.FindAllStringSubmatchIndex(texts[0], -1)
	numbers := make([][]string, len(places))
	for _, text := range texts {
		for i, match := range amount.FindAllStringSubmatch(text, len(places)) {
			numbers[i] = append(numbers[i], match[1])
		}
	}
	var b strings.Builder
	done := 0
	for i, place := range places {
		least := slices.MinFunc(numbers[i], compareNumbers)
		b.WriteString(texts[0][done:place[2]] + least)
		if most := slices.MaxFunc(numbers[i], compareNumbers); most != least {
			b.WriteString("–" + most)
		}
		done = place[3]
	}
	return b.String() + texts[0][done:]
}

func compareNumbers(a, b string) int {
	x, _ := strconv.ParseFloat(a, 64) // The pattern has matched a number.
	y, _ := strconv.ParseFloat(b, 64)
	return cmp.Compare(x, y)
}
