package vrpfile

import (
	"bufio"
	"fmt"
	"io"
	"iter"

	"github.com/rpkilab/rpkilab/rov"
)

// distinct yields each VRP of sorted rows once, however many trust anchors have it.
func distinct(rows []Row) iter.Seq[rov.VRP] {
	return func(yield func(rov.VRP) bool) {
		for i, r := range rows {
			if i > 0 && r.VRP == rows[i-1].VRP {
				continue
			}
			if !yield(r.VRP) {
				return
			}
		}
	}
}

// WriteBIRD writes configuration for BIRD 2 and 3 that fills the tables ROAS4 and ROAS6.
func WriteBIRD(w io.Writer, rows []Row) error {
	out := bufio.NewWriter(w) // It keeps any write error until it is flushed.
	_, _ = out.WriteString("roa4 table ROAS4;\nroa6 table ROAS6;\n")
	for _, family := range []int{4, 6} {
		_, _ = fmt.Fprintf(out, "\nprotocol static {\n\troa%d { table ROAS%[1]d; };\n", family)
		for v := range distinct(rows) {
			if v.Prefix.Addr().Is4() == (family == 4) {
				_, _ = fmt.Fprintf(out, "\troute %s max %d as %d;\n", v.Prefix, v.MaxLength, uint32(v.ASN))
			}
		}
		_, _ = out.WriteString("}\n")
	}
	return out.Flush()
}

// WriteOpenBGPD writes a roa-set for bgpd.conf.
func WriteOpenBGPD(w io.Writer, rows []Row) error {
	out := bufio.NewWriter(w) // It keeps any write error until it is flushed.
	_, _ = out.WriteString("roa-set {\n")
	for v := range distinct(rows) {
		_, _ = fmt.Fprintf(out, "\t%s ", v.Prefix)
		if int(v.MaxLength) > v.Prefix.Bits() {
			_, _ = fmt.Fprintf(out, "maxlen %d ", v.MaxLength)
		}
		_, _ = fmt.Fprintf(out, "source-as %d\n", uint32(v.ASN))
	}
	_, _ = out.WriteString("}\n")
	return out.Flush()
}
