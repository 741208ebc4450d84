package dataset

import (
	"cmp"

	"github.com/rpkilab/rpkilab/internal/dataset/asgraph"
	"github.com/rpkilab/rpkilab/rov"
)

// ReadGraph reads one of CAIDA's AS-relationship files, serial 1 or 2.
func ReadGraph(path string) (g *asgraph.Graph, report Report, err error) {
	report, err = read(path, func(s *source) (err error) {
		g, err = s.graph()
		return err
	})
	return g, report, err
}

func (s *source) graph() (*asgraph.Graph, error) {
	if err := s.want(relationships); err != nil {
		return nil, err
	}
	var links []asgraph.Link
	linked := map[[2]rov.ASN]bool{}
	err := s.rows(func(r *row) Cause {
		if len(r.fields) < 3 || !isRelationship(r.fields[2]) {
			return "the third field is neither -1, for a provider, nor 0, for a peer"
		}
		a, badA := undecided.asn(r.fields[0])
		b, badB := undecided.asn(r.fields[1])
		switch pair := [2]rov.ASN{min(a, b), max(a, b)}; {
		case badA != "" || badB != "":
			return cmp.Or(badA, badB)
		case a == b:
			return "it links an AS to itself"
		case linked[pair]:
			r.leaveOut("an earlier row links the two")
		default:
			linked[pair] = true
			links = append(links, asgraph.Link{A: a, B: b, Peers: r.fields[2] == "0"})
		}
		return ""
	})
	if err != nil {
		return nil, err
	}
	return asgraph.New(links)
}

func isRelationship(field string) bool { return field == "-1" || field == "0" }
