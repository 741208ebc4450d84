package daemon

import (
	"slices"

	"github.com/rpkilab/rpkilab/internal/rpki/slurm"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

// reload reads the operator's files again. If a file has become invalid, the last good ones stay in
// force.
func (d *Daemon) reload() {
	slurmError := d.reloadSLURM()
	talError := d.reloadTALs()
	d.mu.Lock()
	d.state.slurmError = slurmError
	d.state.talError = talError
	d.mu.Unlock()
	if slurmError != nil && d.badFiles.IsNew("SLURM", slurmError) {
		d.Log.Error("the last good SLURM files stay in force", "error", slurmError)
	}
	if talError != nil && d.badFiles.IsNew("TAL", talError) {
		d.Log.Error("the last good TALs stay in force", "error", talError)
	}
	d.badFiles.EndRun()
}

func (d *Daemon) reloadSLURM() error {
	set, err := slurm.Load(d.SLURM...)
	if err == nil && set.Digest != d.slurm.Digest {
		d.apply(set)
	}
	return err
}

func (d *Daemon) apply(set *slurm.Set) {
	d.slurm = set
	d.validator.Except(pipeline.Exceptions(set.Exceptions))
	for _, warning := range set.Warnings {
		d.Log.Warn(warning)
	}
	if len(d.SLURM) > 0 {
		d.Log.Info("SLURM applied", "files", len(d.SLURM))
	}
}

func (d *Daemon) reloadTALs() error {
	if len(d.TALs) == 0 { // The anchors did not come from files.
		return nil
	}
	anchors, err := validator.LoadAnchors(d.TALs...)
	if err != nil {
		return err
	}
	for _, a := range anchors {
		if i := indexOfName(d.anchors, a.Name); i < 0 {
			d.Log.Info("trust anchor added", "name", a.Name)
		} else if !a.Equal(d.anchors[i]) {
			d.Log.Info("trust anchor changed", "name", a.Name)
		}
	}
	for _, a := range d.anchors {
		if indexOfName(anchors, a.Name) < 0 {
			d.Log.Warn("trust anchor removed", "name", a.Name)
		}
	}
	d.anchors = anchors
	d.validator.SetAnchors(anchors)
	return nil
}

func indexOfName(anchors []validator.Anchor, name string) int {
	return slices.IndexFunc(anchors, func(a validator.Anchor) bool { return a.Name == name })
}
